import type { Logger } from "@spanlog/core";
import { checkKeys } from "@spanlog/core/internal";
import { chooseLogger, type LoggerOption } from "./logger-option.ts";

/** The values of Nest's `Scope.TRANSIENT` and `INQUIRER`. */
const TRANSIENT = 1;
const INQUIRER = "INQUIRER";

/** A spanlog logger, as the type of a constructor parameter that NestJS fills. */
export type InjectedLogger = Logger;

/** The token under which `nestLoggerModule` provides a logger, named after the class that asks for it. */
export const InjectedLogger = class InjectedLogger {} as unknown as abstract new () => Logger;

/**
 * A global NestJS module that provides `InjectedLogger`. Each class gets a child of the chosen logger, which is `nest`
 * by default: `nest.OrdersService`.
 */
export function nestLoggerModule(options: LoggerOption = {}): { module: new () => object; global: boolean } {
  checkKeys("the options of nestLoggerModule", options, ["logger"]);
  const base = chooseLogger(options, "nest");
  const useFactory = (inquirer: object | undefined): Logger =>
    inquirer ? base.child(inquirer.constructor.name) : base;
  const definition = {
    module: class SpanlogModule {},
    global: true,
    providers: [{ provide: InjectedLogger, scope: TRANSIENT, inject: [INQUIRER], useFactory }],
    exports: [InjectedLogger],
  };
  return definition;
}
