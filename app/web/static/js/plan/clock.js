// The replay's time, which the chart, the top view and the work lists all follow.

export class Clock {
  speed = 60;
  #frame = null;
  #watchers = [];

  constructor(timeS, endS, signal) {
    Object.assign(this, { timeS: Math.min(timeS, endS), endS });
    signal.addEventListener("abort", () => cancelAnimationFrame(this.#frame));
  }

  get isPlaying() {
    return this.#frame !== null;
  }

  watch(watcher) {
    this.#watchers.push(watcher);
    watcher(this.timeS);
  }

  seek(timeS) {
    this.timeS = Math.min(Math.max(timeS, 0), this.endS);
    for (const watcher of this.#watchers) watcher(this.timeS);
  }

  play() {
    let before = null;
    const advance = (now) => {
      const timeS = this.timeS + (this.speed * (now - (before ?? now))) / 1000;
      before = now;
      this.#frame = timeS < this.endS ? requestAnimationFrame(advance) : null;
      this.seek(timeS);
    };
    this.#frame = requestAnimationFrame(advance);
    this.seek(this.timeS < this.endS ? this.timeS : 0);
  }

  pause() {
    cancelAnimationFrame(this.#frame);
    this.#frame = null;
    this.seek(this.timeS);
  }
}
