/** Requests to the editor's own server. desk.py answers them. */

/** @import {Upload} from "./types.js" */

const STOPPED =
  "The editor has stopped, and this could not be done. Each edit before it is kept: " +
  "run the same 'dflp edit' again, and open the address that it prints.";

/**
 * @param {string} name
 * @param {object} request
 */
async function post(name, request) {
  const response = await fetch(name, { method: "POST", body: JSON.stringify(request) }).catch(() => null);
  // A new server on the same port has another token.
  if (response === null || response.status === 403) {
    throw new Error(STOPPED);
  }
  if (!response.ok) {
    const answer = await response.json().catch(() => ({ error: "The editor failed. Its terminal tells why." }));
    throw new Error(answer.error);
  }
  return response;
}

/**
 * @param {string} name
 * @param {object} request
 * @returns {Promise<any>}
 */
export async function ask(name, request = {}) {
  return (await post(name, request)).json();
}

/**
 * Hands a file to the browser to save, and returns its name.
 * @param {object} request
 */
export async function download(request) {
  const response = await post("save", request);
  const link = document.createElement("a");
  link.download = decodeURIComponent(response.headers.get("Content-Disposition")?.split("''")[1] ?? "");
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  URL.revokeObjectURL(link.href);
  return link.download;
}

/**
 * @param {File} file
 * @returns {Promise<Upload>}
 */
export function uploadOf(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    const fail = () => reject(new Error(`${file.name} cannot be read, or is too large for the browser.`));
    reader.addEventListener("error", fail);
    reader.addEventListener("load", () => {
      const address = String(reader.result ?? "");
      const content = address.split(",")[1] ?? "";
      return content || !file.size ? resolve({ name: file.name, content }) : fail();
    });
    reader.readAsDataURL(file);
  });
}

/** @param {unknown} error */
export function wordsOf(error) {
  const words = error instanceof Error ? error.message : String(error);
  return words.charAt(0).toUpperCase() + words.slice(1);
}
