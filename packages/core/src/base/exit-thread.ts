// An exiting process has no event loop left, so its last network writes run on a thread whose replies it polls for.
// The thread's code travels as a string (`import source from "./file.ts?source"`), so no bundler can lose it.
import { hostProcess } from "./host.ts";

const builtIn: NodeJS.Process["getBuiltinModule"] = (name: string) =>
  (hostProcess as NodeJS.Process).getBuiltinModule(name) as never;

const threads = () => builtIn("worker_threads");

// Not the global MessagePort, which is the DOM's where a project has those types.
type Port = InstanceType<ReturnType<typeof threads>["MessagePort"]>;
type Answer<Reply> = { readonly id: number } & ({ readonly reply: Reply } | { readonly error: string });

function startThread(source: string): Port {
  const { MessageChannel, Worker } = threads();
  const { port1, port2 } = new MessageChannel();
  const worker = new Worker(source, {
    eval: true,
    workerData: port2,
    transferList: [port2],
    // The application's preloads, such as its instrumentation, must not run a second time.
    execArgv: [],
    env: { ...hostProcess?.env, NODE_OPTIONS: "" },
  });
  worker.on("error", () => {}).unref();
  return port1;
}

/** Calls a script that runs `serveExitCalls`. The thread starts at the first call and is then reused. */
export class ExitThread<Request, Reply> {
  private readonly source: string;
  private readonly answers = new Map<number, Answer<Reply>>();
  private port: Port | undefined;
  private calls = 0;

  constructor(source: string) {
    this.source = source;
  }

  /**
   * Starts a call, and returns a function that gives its reply once there is one. Neither blocks. This throws if the
   * thread cannot start, and that if the thread's handler threw.
   */
  call(request: Request): () => Reply | undefined {
    this.port ??= startThread(this.source);
    const id = ++this.calls;
    this.port.postMessage({ id, request });
    return () => this.replyTo(id);
  }

  private replyTo(id: number): Reply | undefined {
    const receive = () => builtIn("worker_threads").receiveMessageOnPort(this.port as Port)?.message;
    for (let next: Answer<Reply> | undefined = receive(); next; next = receive()) this.answers.set(next.id, next);
    const answer = this.answers.get(id);
    this.answers.delete(id);
    if (answer && "error" in answer) throw new Error(answer.error);
    return answer?.reply;
  }
}

/** The thread's side of `ExitThread`. Calls overlap. */
export function serveExitCalls<Request, Reply>(handle: (request: Request) => Promise<Reply>): void {
  const port = builtIn("worker_threads").workerData as Port;
  port.on("message", ({ id, request }: { id: number; request: Request }) =>
    handle(request).then(
      (reply) => port.postMessage({ id, reply }),
      (error) => port.postMessage({ id, error: String(error?.message ?? error) }),
    ),
  );
}

/** The authorities that this thread trusts. Another would not know of `tls.setDefaultCACertificates`. */
export const trustedAuthorities = (): string | undefined => builtIn("tls").getCACertificates?.("default").join("\n");
