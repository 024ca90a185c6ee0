// Local times as people write them, and the ISO 8601 with an offset that the service needs.

const LOCAL = /^(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d?):(\d\d)(:\d\d)?$/;
const OFFSET = /^(?:UTC|GMT)? *([+-])(\d\d?)(?::?([0-5]\d))?$/i;
const HALF_DAY_MS = 43_200_000;

export const browserZone = () => Intl.DateTimeFormat().resolvedOptions().timeZone;

/** Such as +01:00; null if the zone is not known. It is a name, such as Europe/Rome or CET, or an offset. */
export function offsetOf(zone, local = nowIn("UTC")) {
  const [, sign, hours, minutes = "00"] = OFFSET.exec(String(zone).replace("−", "-")) ?? [];
  if (sign) return hours < 24 ? `${sign}${hours.padStart(2, "0")}:${minutes}` : null;
  try {
    const format = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
    const offsetAt = (moment) => /[+-]\d\d:\d\d/.exec(format.format(new Date(moment)))?.[0] ?? "+00:00";
    return offsetAt(local + offsetAt(`${local}Z`)); // twice, since the offset may change on that very day
  } catch {
    return null;
  }
}

/** The zone's local time at a moment. */
export function localAt(moment, zone) {
  const utc = moment.toISOString().slice(0, 19);
  const shiftMs = new Date(`${utc}Z`) - new Date(utc + (offsetOf(zone, utc) ?? "Z"));
  return new Date(+moment + shiftMs).toISOString().slice(0, 19);
}

export const nowIn = (zone) => localAt(new Date(), zone);

/** {local, offset} of an ISO 8601 time. Text that is none comes back as `local`. */
export function splitTime(text) {
  const [, local, offset] = /^(.*T[\d:]+?)(?:\.\d+)?(Z|[+-][\d:]+)$/.exec(text) ?? [null, text];
  return { local, offset: offset?.replace("Z", "+00:00") };
}

/**
 * A local time with its offset. A time of day falls on the date of the local time `near` or, if that were over twelve
 * hours before it, on the next. Other text comes back as it is.
 */
export function withOffset(text, zone, near = nowIn(zone)) {
  const [isLocal, date, hours, minutes, seconds = ":00"] = LOCAL.exec(text) ?? [];
  if (!isLocal) return text;
  let moment = new Date(`${date ?? String(near).slice(0, 10)}T${hours.padStart(2, "0")}:${minutes}${seconds}Z`);
  if (Number.isNaN(+moment)) return text;
  if (!date && new Date(`${near}Z`) - moment > HALF_DAY_MS) moment = new Date(+moment + 2 * HALF_DAY_MS);
  const local = moment.toISOString().slice(0, 19);
  return local + (offsetOf(zone, local) ?? "Z");
}
