import { ROOT_CONTEXT } from "@opentelemetry/api";
import { expect, it } from "vitest";
import { withAttributes } from "../src/index.ts";
import { activeContext, runInContext } from "../src/record/context.ts";

it("returns to the root context where no context manager is registered", () => {
  expect(withAttributes({ a: 1 }, () => runInContext(ROOT_CONTEXT, activeContext))).toBe(ROOT_CONTEXT);
});
