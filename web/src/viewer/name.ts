const key = "kiseki.name";

/** Returns the visitor's name as saved in this browser, or "" if there is none. */
export function rememberedName(): string {
  try {
    return localStorage.getItem(key) ?? "";
  } catch {
    return ""; // storage is switched off
  }
}

export function rememberName(name: string): void {
  try {
    localStorage.setItem(key, name);
  } catch {
    // Without storage, &name= still works.
  }
}
