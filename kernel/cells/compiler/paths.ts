/** Paths as TypeScript writes them on every system: absolute, with forward slashes. */

export function within(folder: string, name: string): string {
  return `${folder.replace(/\/$/, "")}/${name}`;
}

export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/"));
}

export function relativeTo(folder: string, path: string): string {
  const [from, to] = [folder, path].map((each) => each.split("/").filter(Boolean));
  let shared = 0;
  while (shared < from.length && from[shared] === to[shared]) shared++;
  return [...from.slice(shared).fill(".."), ...to.slice(shared)].join("/");
}
