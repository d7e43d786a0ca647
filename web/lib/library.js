// Looking things up in the station's library.
import { call, Refusal, upload } from "./api.js";
import { imageIdsOf } from "./step_words.js";

const MOST_IMAGES = 500;

/** For a `catch`. @param {unknown} error */
function noneIfMissing(error) {
  if (!(error instanceof Refusal) || error.reason !== "NOT_FOUND") throw error;
  return undefined;
}

/** @param {string | undefined} name @param {number} [revision] by default the latest */
export const findRecipe = (name, revision) =>
  call("GetRecipe", { name, revision }).catch(noneIfMissing);

/** @param {(Api.Image | undefined)[]} images @returns {import("./step_words.js").Images} */
const byId = (images) =>
  new Map(images.flatMap((image) => (image ? [[image.id ?? "", image]] : [])));

/** The images of their steps, as far as the station still has them.
 * @param {({steps?: Api.Step[]} | undefined)[]} users */
export async function imagesOf(...users) {
  const ids = new Set(users.flatMap((user) => imageIdsOf(user?.steps ?? [])));
  return byId(
    await Promise.all([...ids].map((id) => call("GetImage", { id }).catch(noneIfMissing))),
  );
}

/** Newest first. */
export const recentImages = async () =>
  byId((await call("ListImages", { pageSize: MOST_IMAGES })).images);

/** @param {File} file @param {string} [format] @returns {Promise<Api.Image>} */
export const storeImage = (file, format) => upload(["images"], { name: file.name, format }, file);
