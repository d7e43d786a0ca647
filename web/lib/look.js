// Jobs that only look at a chip. They give no verdict, and change no lot's count.
import { explain } from "./advice.js";
import { runJob } from "./api.js";
import { sentence } from "./format.js";
import { live } from "./live.js";

/** The `leave` of a look, which must not start a board that was stopped. @param {string} socket */
export function leaveAsFound(socket) {
  const board = live.sockets.get(socket)?.board;
  return board?.taken ? undefined : board?.state;
}

/** @param {string} socket @param {Api.CreateJobRequest} request */
export async function runLook(socket, request) {
  const job = await runJob({ ...request, sockets: [socket], leave: leaveAsFound(socket) });
  return (job.units ?? [])[0];
}

/** @param {Api.Unit} unit */
export function failureOf({ state, error = { reason: state } }) {
  return new Error(`${explain(error).what}. ${sentence(error.message)}`);
}
