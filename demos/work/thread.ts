import { type Remote, wrap } from "comlink";

export const startHelper = (): Worker => new Worker(new URL("./helper.ts", import.meta.url), { type: "module" });
export const startSolver = (): Worker => new Worker(new URL("./solver.ts", import.meta.url), { type: "module" });

/** A worker that starts with its first call, and can be ended in the middle of one. */
export class Thread<Api> {
  private running: { readonly worker: Worker; readonly remote: Remote<Api> } | null = null;
  private readonly waiting = new Set<(error: Error) => void>();

  constructor(private readonly start: () => Worker) {}

  call<Answer>(ask: (remote: Remote<Api>) => Promise<Answer>): Promise<Answer> {
    if (!this.running) {
      const worker = this.start();
      worker.onerror = ({ message }: ErrorEvent): void =>
        this.end(message ?? "A part of the page could not be loaded. Reload it.");
      this.running = { worker, remote: wrap<Api>(worker) };
    }
    const { remote } = this.running;
    return new Promise((resolve, reject) => {
      this.waiting.add(reject);
      ask(remote)
        .then(resolve, reject)
        .finally(() => this.waiting.delete(reject));
    });
  }

  /** Rejects the calls that are under way. */
  end(message: string = "The work was ended."): void {
    this.running?.worker.terminate();
    this.running = null;
    for (const reject of this.waiting) reject(new Error(message));
    this.waiting.clear();
  }
}
