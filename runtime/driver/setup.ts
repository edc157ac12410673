import { BoundModel } from "../system/bound-model.js";
import { Initializer } from "../system/start/initializer.js";

/** For callers that have yet to use its two parts. */
export class Setup extends BoundModel {
  private readonly initializer = new Initializer(this);

  start(): void {
    this.initializer.start();
  }

  completeDerivatives(h: number): void {
    this.initializer.completeDerivatives(h);
  }
}
