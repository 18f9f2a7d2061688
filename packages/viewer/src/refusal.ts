/** A request that the viewer will not serve. The message names the cause, and is sent back with the HTTP status. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}
