// The stretch of time that the chart shows.

const NARROWEST_S = 5;

export class TimeWindow {
  constructor(endS, spanS, onChange) {
    Object.assign(this, { endS, onChange, fromS: 0, toS: spanS });
  }

  get spanS() {
    return this.toS - this.fromS;
  }

  get isWhole() {
    return this.fromS === 0 && this.toS === this.endS;
  }

  contains(timeS) {
    return this.fromS <= timeS && timeS <= this.toS;
  }

  /** Shifted and, if need be, shrunk to lie within the plan. */
  show(fromS, spanS) {
    const span = Math.min(Math.max(spanS, NARROWEST_S), this.endS);
    const from = Math.min(Math.max(fromS, 0), this.endS - span);
    const [first, last] = [from, from + span].map((timeS) => Math.round(timeS * 1000) / 1000);
    if (first === this.fromS && last === this.toS) return;
    [this.fromS, this.toS] = [first, last];
    this.onChange();
  }

  zoom(factor, aboutS) {
    const ratio = Math.max(this.spanS / factor, NARROWEST_S) / this.spanS;
    this.show(aboutS - (aboutS - this.fromS) * ratio, this.spanS * ratio);
  }

  pan(share) {
    this.show(this.fromS + share * this.spanS, this.spanS);
  }

  showWhole() {
    this.show(0, this.endS);
  }
}
