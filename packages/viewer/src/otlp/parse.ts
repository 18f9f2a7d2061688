import { MAX_DEPTH, type Message, tooDeep } from "@spanlog/search/internal";
import protobuf from "protobufjs";
import { Refusal } from "../refusal.ts";
import { messageType, type Signal } from "./schema.ts";

export type Encoding = "protobuf" | "json";

/** Two bytes on the wire can become an object in memory, so a limit on bytes alone does not bound a request. */
export const MAX_FIELDS = 2_000_000;
/** A level of a map takes four levels of JSON, and the envelope takes the rest. */
const MAX_JSON_DEPTH = MAX_DEPTH * 4 + 20;
const ROOT_FIELD = { logs: "resourceLogs", traces: "resourceSpans", metrics: "resourceMetrics" };

const tooManyFields = (): Refusal =>
  new Refusal(413, `the request has more than ${MAX_FIELDS} fields; send smaller batches`);

/** Turns the body of an export request into objects that have OTLP/JSON's field names. Throws a `Refusal`. */
export function parseRequest(signal: Signal, encoding: Encoding, body: Buffer): Message {
  return encoding === "json" ? parseJson(signal, body) : parseProtobuf(signal, body);
}

function parseProtobuf(signal: Signal, body: Buffer): Message {
  const reader = protobuf.Reader.create(body);
  const readTag = reader.tag.bind(reader);
  let fields = 0;
  reader.tag = (): number => {
    if (++fields > MAX_FIELDS) throw tooManyFields();
    return readTag();
  };
  try {
    return messageType(signal).decode(reader) as unknown as Message;
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const { message } = error as Error;
    if (message.includes("depth")) throw tooDeep();
    const hint = body[0] === 0x7b ? "; it looks like JSON, whose Content-Type is application/json" : "";
    throw new Refusal(400, `the body is not an OTLP ${signal} request in protobuf (${message})${hint}`);
  }
}

function parseJson(signal: Signal, body: Buffer): Message {
  const text = new TextDecoder().decode(body);
  checkJsonSize(text);
  let request: unknown;
  try {
    request = JSON.parse(text);
  } catch (error) {
    throw new Refusal(400, `the body is not JSON (${(error as Error).message.replace(/[^ -~]/g, "?")})`);
  }
  const isObject = typeof request === "object" && request !== null && !Array.isArray(request);
  if (!isObject || (Object.keys(request as Message).length > 0 && !(ROOT_FIELD[signal] in (request as Message))))
    throw new Refusal(400, `the body is not an OTLP ${signal} request: it has no "${ROOT_FIELD[signal]}"`);
  return request as Message;
}

/** Measures the text before `JSON.parse` builds anything from it. */
function checkJsonSize(text: string): void {
  let depth = 0;
  let fields = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (inString) {
      if (character === "\\") at++;
      else if (character === '"') inString = false;
    } else if (character === '"') inString = true;
    else if (character === "}" || character === "]") depth--;
    else if (character === "," || character === "{" || character === "[") {
      if (++fields > MAX_FIELDS) throw tooManyFields();
      if (character !== "," && ++depth > MAX_JSON_DEPTH) throw tooDeep();
    }
  }
}
