// An exiting process has no event loop left, so its last network writes run on a thread that it waits for.
// The thread's code travels as a string (`import source from "./file.ts?source"`), so no bundler can lose it.
import { hostProcess } from "./host.ts";

const threads = () => (hostProcess as NodeJS.Process).getBuiltinModule("worker_threads");

type Threads = ReturnType<typeof threads>;

interface Link {
  readonly port: InstanceType<Threads["MessagePort"]>;
  readonly answered: Int32Array;
}

const sharedFlag = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

/** Blocks the thread without using the processor. */
export function sleepSync(ms: number): void {
  Atomics.wait(sharedFlag(), 0, 0, ms);
}

export interface BlockingCaller<Request, Reply> {
  /** Blocks until the thread replies; undefined if time ran out. Throws if the thread cannot start or its handler threw. */
  call(request: Request, timeoutMs: number): Reply | undefined;
  close(): void;
}

function startThread(source: string): Link & { readonly worker: InstanceType<Threads["Worker"]> } {
  const { MessageChannel, Worker } = threads();
  const { port1, port2 } = new MessageChannel();
  const answered = sharedFlag();
  const worker = new Worker(source, {
    eval: true,
    workerData: { port: port2, answered } satisfies Link,
    transferList: [port2],
    // The application's preloads, such as its instrumentation, must not run a second time.
    execArgv: [],
    env: { ...hostProcess?.env, NODE_OPTIONS: "" },
  });
  worker.on("error", () => {}).unref();
  return { worker, port: port1, answered };
}

/** Calls `source`, a script that runs `serveBlockingCalls`. The thread starts at the first call and is then reused. */
export function blockingCaller<Request, Reply>(source: string): BlockingCaller<Request, Reply> {
  let thread: ReturnType<typeof startThread> | undefined;
  const close = (): void => {
    void thread?.worker.terminate();
    thread?.port.close();
    thread = undefined;
  };
  return {
    call(request, timeoutMs) {
      thread ??= startThread(source);
      Atomics.store(thread.answered, 0, 0);
      thread.port.postMessage(request);
      Atomics.wait(thread.answered, 0, 0, timeoutMs);
      const answer = threads().receiveMessageOnPort(thread.port)?.message;
      // A late reply must not pass for the next call's.
      if (!answer) close();
      if (answer && "error" in answer) throw new Error(answer.error);
      return answer?.reply;
    },
    close,
  };
}

/** The thread's side of `blockingCaller`. */
export function serveBlockingCalls<Request, Reply>(handle: (request: Request) => Promise<Reply>): void {
  const { port, answered } = threads().workerData as Link;
  port.on("message", async (request: Request) => {
    try {
      port.postMessage({ reply: await handle(request) });
    } catch (error) {
      port.postMessage({ error: String(error) });
    }
    Atomics.store(answered, 0, 1);
    Atomics.notify(answered, 0);
  });
}
