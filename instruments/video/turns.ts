type Method = (...values: never[]) => Promise<unknown>;

/** Runs an instrument's methods one at a time, and has it forget its remembered state when one fails. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly forget: () => void) {}

  take<T>(work: () => Promise<T>): Promise<T> {
    const result = this.last.then(work);
    this.last = result.catch(this.forget);
    return result;
  }

  guard<Methods extends object>(methods: Methods): Methods {
    const entries = Object.entries(methods as Record<string, Method>);
    return Object.fromEntries(
      entries.map(([name, method]) => [name, (...values: never[]) => this.take(() => method(...values))]),
    ) as Methods;
  }
}
