/** Jünger's A, B and C are `shrink`, `growth` and `stepPs`. */
export interface QuantumRule {
  basePs: number;
  minPs: number;
  shrink: number;
  growth: number;
  stepPs: number;
}

/** How far a decoupled core may run ahead. It shrinks at each annotation point, and grows in each quantum without one. */
export class Quantum {
  ps: number;
  annotations = 0;
  /** Is told as each core's quantum begins whether an interrupt is waiting for it. */
  onBegin: ((isSignalled: boolean) => void) | undefined = undefined;
  private annotationsAtBegin = 0;

  constructor(private readonly rule: QuantumRule) {
    this.ps = rule.basePs;
  }

  begin(isSignalled: boolean): void {
    this.annotationsAtBegin = this.annotations;
    this.onBegin?.(isSignalled);
  }

  annotate(): void {
    this.annotations++;
    this.ps = Math.max(this.rule.minPs, Math.round(this.rule.shrink * this.ps));
  }

  /** For a quantum that has been used up. */
  end(): void {
    if (this.annotations !== this.annotationsAtBegin) return;
    const { basePs, growth, stepPs } = this.rule;
    this.ps = Math.min(basePs, this.ps + Math.max(stepPs, Math.round(growth * (basePs - this.ps))));
  }
}
