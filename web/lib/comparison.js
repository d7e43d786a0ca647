// Has the station compare a chip with files. The chip is only read.
import { imageBytes } from "./api.js";
import { failureOf, runLook } from "./look.js";

const LIMIT = 4096;

/** @param {string} socket @param {Api.CreateJobRequest} request @param {Api.ImageStep} step */
export async function compare(socket, request, step) {
  const unit = await runLook(socket, {
    ...request,
    steps: [{ compare: { ...step, limit: LIMIT } }],
  });
  const brief = unit.steps?.[0]?.comparison;
  const isInDoubt = unit.error?.reason === "IN_DOUBT";
  if (!brief || (unit.error && !isInDoubt && !brief.details)) throw failureOf(unit);
  /** @type {Api.Comparison} */
  const found = brief.details
    ? JSON.parse(new TextDecoder().decode(await imageBytes(brief.details)))
    : brief;
  return { unit, found, isInDoubt };
}

/** @typedef {Awaited<ReturnType<typeof compare>>} Comparison */
