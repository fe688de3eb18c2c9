/** An interrupt line. Unlike a `Signal`, it tells its listeners at once. It is high while any of its drivers is. */
export class Wire {
  private highDrivers = 0;
  private readonly listeners: ((high: boolean) => void)[] = [];

  get high(): boolean {
    return this.highDrivers > 0;
  }

  onChange(listener: (high: boolean) => void): void {
    this.listeners.push(listener);
  }

  /** Returns the function that sets this driver's level. */
  addDriver(): (high: boolean) => void {
    let level = false;
    return (high) => {
      if (high === level) return;
      level = high;
      this.highDrivers += high ? 1 : -1;
      if (this.highDrivers === Number(high)) for (const listener of this.listeners) listener(high);
    };
  }
}
