import { configure, getLogger, memorySink, setEnabled } from "@spanlog/core";
import { expect, it, onTestFinished } from "vitest";
import { CHROMIUM, launchChromium } from "../../../test/support/chromium.ts";
import { needProgram } from "../../../test/support/programs.ts";
import { levelsHandler } from "../src/index.ts";
import { serve, TOKEN } from "./support/levels.ts";

const MARKUP = "<img src=x> & co";

it("lets a person with the token switch levels in Chromium, by keyboard too", { timeout: 90_000 }, async (context) => {
  needProgram(context, ...CHROMIUM);
  configure({ sinks: [memorySink()] });
  const [db] = ["shop.db", "shop.cache", MARKUP].map((name) => getLogger(name));
  setEnabled("shop.cache", false);
  const origin = await serve(levelsHandler({ token: TOKEN }));
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.text().includes("401") || faults.push(message.text()));
  const choice = (logger, name, pressed) =>
    page.getByRole("group", { name: logger, exact: true }).getByRole("button", { name, pressed });
  const enter = async (token) => {
    await page.getByLabel("Token").fill(token);
    await page.keyboard.press("Enter");
  };

  await page.goto(`${origin}/admin/levels`);
  await enter("wrong");
  await page.getByText("That is not the token.").waitFor();
  await enter(TOKEN);
  await page.getByText("turned off by the application").waitFor();
  expect(await page.locator("code").allTextContents()).toEqual(["(root)", MARKUP, "shop", "shop.cache", "shop.db"]);

  await choice("shop", "debug").press("Enter");
  await choice("shop.db", "debug", true).waitFor();
  expect(db.enabled("debug")).toBe(true);
  expect(await page.getByText(/^until \d/).count()).toBe(1);
  expect(await page.locator(":focus").textContent()).toBe("debug");

  await page.getByRole("button", { name: "Reset shop" }).click();
  await choice("shop.db", "info", true).waitFor();
  expect(db.enabled("debug")).toBe(false);
  await page.getByLabel("Filter loggers").fill("DB");
  expect(await page.locator("code").allTextContents()).toEqual(["shop.db"]);

  const rule = new URLSearchParams({ where: `tenant=${MARKUP}`, level: "debug", for: "1m" });
  await fetch(`${origin}/?${rule}`, { method: "POST", headers: { authorization: `Bearer ${TOKEN}` } });
  await page.getByRole("button", { name: `Remove tenant=${MARKUP}` }).click();
  await page.getByText("Rules on attributes").waitFor({ state: "hidden" });
  expect(db.with({ tenant: MARKUP }).enabled("debug")).toBe(false);
  expect(faults).toEqual([]);
});
