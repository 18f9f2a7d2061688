import { ROOT_CONTEXT } from "@opentelemetry/api";
import { expect, it } from "vitest";
import { activeContext, runInContext, withAttributes } from "../src/logger/context.ts";

it("returns to the root context where no context manager is registered", () => {
  expect(withAttributes({ a: 1 }, () => runInContext(ROOT_CONTEXT, activeContext))).toBe(ROOT_CONTEXT);
});
