// tools/locator.mjs makes these modules with the Go toolchain.

declare module "locator:binary" {
  /** The WebAssembly file's address, relative to the importing script, or "" if there is none. */
  const path: string;
  export default path;
}

/** Importing it defines the global class Go. */
declare module "locator:runtime" {}
