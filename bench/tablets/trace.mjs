// The worker's processor time, from Chromium's trace, and the statistics that are printed.

/**
 * Runs in the worker. It marks the start and the end of each call of the Go tracker in the trace.
 */
export function stamp() {
  const { locate } = kisekiLocator;
  kisekiLocator.locate = (moment) => {
    console.timeStamp("start");
    const result = locate(moment);
    console.timeStamp("end");
    return result;
  };
}

/**
 * The worker's processor time for each picture, and the part of it that is not Go's, in
 * milliseconds by its thread's own clock. That part is reading the pixels, and the messages.
 */
export function frameTimes({ traceEvents }) {
  const stamps = (name) =>
    traceEvents
      .filter((event) => event.name === "TimeStamp" && event.args.data.message === name)
      .map((event) => event.tts / 1000)
      .sort((a, b) => a - b);
  const starts = stamps("start");
  const ends = stamps("end").filter((time) => time >= starts[0]);
  const later = starts.slice(1, ends.length);
  return {
    all: later.map((time, i) => time - starts[i]),
    reading: later.map((time, i) => time - ends[i]),
  };
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export const quantile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];

/** The median and the 95th percentile. */
export function spread(values, digits = 1) {
  if (values.length === 0) return "none";
  return [0.5, 0.95].map((share) => quantile(values, share).toFixed(digits)).join(" / ");
}
