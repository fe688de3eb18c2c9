/** The value change dump of IEEE 1364, in picoseconds. */

export interface Variable {
  /** The names of its scopes, and its own. */
  path: string[];
  bits: number;
  value: number;
}

/** Identifiers are made of the printable characters. */
const [FIRST_CODE, CODE_COUNT] = [33, 94];

export class VcdWriter {
  private readonly identifiers = new Map<Variable, string>();
  /** What has changed at `timePs`, and its value before. Only the last change of an instant is written. */
  private readonly changed = new Map<Variable, number>();
  private timePs: bigint;
  private hasDumped = false;

  /** The dump starts with the values at `fromPs`, and has no changes from `untilPs` on. */
  constructor(
    private readonly write: (text: string) => void,
    variables: readonly Variable[],
    fromPs: bigint,
    private untilPs: bigint | undefined,
  ) {
    this.timePs = fromPs;
    variables.forEach((variable, index) => this.identifiers.set(variable, identifierOf(index)));
    write("$version Tandem $end\n$timescale 1ps $end\n");
    this.declare(variables, 0);
    write("$enddefinitions $end\n");
  }

  /** Time must not go back. */
  change(variable: Variable, value: number, timePs: bigint): void {
    if (this.untilPs !== undefined && timePs >= this.untilPs) return;
    if (timePs > this.timePs) {
      this.flush();
      this.timePs = timePs;
    }
    if (!this.changed.has(variable)) this.changed.set(variable, variable.value);
    variable.value = value;
  }

  end(timePs: bigint): void {
    this.flush();
    const endPs = this.untilPs !== undefined && this.untilPs < timePs ? this.untilPs : timePs;
    if (endPs > this.timePs) this.write(`#${endPs}\n`);
    this.untilPs = 0n;
  }

  private declare(variables: readonly Variable[], depth: number): void {
    for (const name of new Set(variables.map(({ path }) => path[depth]))) {
      const members = variables.filter(({ path }) => path[depth] === name);
      const word = name.replace(/[^\w.-]/g, "_");
      for (const variable of members.filter(({ path }) => path.length === depth + 1)) {
        const range = variable.bits > 1 ? ` [${variable.bits - 1}:0]` : "";
        this.write(`$var wire ${variable.bits} ${this.identifiers.get(variable)} ${word}${range} $end\n`);
      }
      const inner = members.filter(({ path }) => path.length > depth + 1);
      if (inner.length === 0) continue;
      this.write(`$scope module ${word} $end\n`);
      this.declare(inner, depth + 1);
      this.write("$upscope $end\n");
    }
  }

  private flush(): void {
    const variables = this.hasDumped
      ? [...this.changed].flatMap(([variable, before]) => (variable.value === before ? [] : variable))
      : [...this.identifiers.keys()];
    const lines = variables
      .map((each) => `${each.bits > 1 ? `b${each.value.toString(2)} ` : each.value}${this.identifiers.get(each)}\n`)
      .join("");
    if (!this.hasDumped) this.write(`#${this.timePs}\n$dumpvars\n${lines}$end\n`);
    else if (lines !== "") this.write(`#${this.timePs}\n${lines}`);
    this.hasDumped = true;
    this.changed.clear();
  }
}

function identifierOf(index: number): string {
  const rest = Math.floor(index / CODE_COUNT);
  return String.fromCharCode(FIRST_CODE + (index % CODE_COUNT)) + (rest > 0 ? identifierOf(rest - 1) : "");
}
