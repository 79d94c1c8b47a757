/** What the kernel's web worker, the pages that start it, and the commands that build those agree on. */
import type { AheadCell } from "../cells/ahead.js";
import type { Versions } from "../protocol/kernel-info.js";
import type { Channel, Outgoing, Request } from "../protocol/messages.js";

/** Too large for every page to carry. Each is a package file of its own, read when it is imported. */
export const LAZY_PACKAGES = ["@viz-js/viz", "@alexaltea/capstone-js"];

export const packageFileOf = (name: string): string => `packages/${name}.js`;

/** Begins the name of a package file that is a robot file of the user's. Its path follows. */
export const CARRIED = "carried";

/** Stands for the notebook's folder, whose name a page should not tell. It is deep, so that `..` has somewhere to go. */
export const CARRIED_FOLDER = "/~".repeat(8);

/** A rehearsal's global, which finds a path on the disk. */
export const LEND: unique symbol = Symbol.for("patchlab.lend");
export type Lend = (path: string) => Uint8Array | "folder" | undefined;

/** Where the worker sees the files of the site's file browser. */
export const DRIVE = "/drive";

/** A file's bytes, its URL, or a way to get the bytes. */
export type FileSource = Uint8Array | string | (() => Uint8Array);

/** A cell of a live page. */
export type PlannedCell = AheadCell & {
  /** Its place among all the notebook's cells. */
  readonly index: number;
  /** Whether its outputs replace the saved ones. The others run only for what they define. */
  readonly isLive: boolean;
  /** Whether it ended in an error in Node, too. */
  readonly fails: boolean;
};

/** What a live page runs. */
export interface Plan {
  readonly kind: "ahead";
  readonly cells: readonly PlannedCell[];
  /** The body of an async function that gives `provide` a loader for each file or package. */
  readonly imports: string;
}

/** Where a site keeps TypeScript. */
export interface Site {
  readonly kind: "site";
  readonly compilerUrl: string;
  readonly typesUrl: string;
  /** The notebook's folder, within the drive. */
  readonly folder: string;
}

export interface Start {
  readonly kind: "start";
  readonly versions: Omit<Versions, "engine">;
  readonly packageFiles: Readonly<Record<string, FileSource>>;
  readonly cells: Plan | Site;
}

/** The file `site.json`, beside the site's worker. Each path is relative to it. */
export interface SiteManifest {
  readonly versions: Start["versions"];
  readonly worker: string;
  readonly compiler: string;
  readonly types: string;
  readonly packageFiles: Readonly<Record<string, string>>;
}

/** Where the files in a site's `types` are put. */
export const TYPE_FOLDERS = { libFolder: "/typescript", ownTypes: "/patchlab/dist/types" };
export const OWN_LIB = "lib.patchlab.d.ts";
export const SITE_LIBS = [
  "lib.es2023.d.ts",
  "lib.esnext.disposable.d.ts",
  "lib.webworker.d.ts",
  OWN_LIB,
];

/** A path in the drive is now a file with this URL, a folder, or gone. */
export type DriveChange = { readonly path: string } & (
  { readonly kind: "file"; readonly url: string } | { readonly kind: "folder" | "gone" }
);

export type ToWorker =
  | Start
  | { kind: "message"; channel: Exclude<Channel, "iopub">; message: Request }
  | { kind: "drive"; changes: readonly DriveChange[] };

export type FromWorker =
  | { kind: "message"; channel: Channel; message: Outgoing }
  | { kind: "written"; path: string; bytes: Uint8Array }
  | { kind: "broken"; reason: string };

/** The models that a live page can show or needs no view of, without "Model" at the end. */
export const LIVE_WIDGETS = [
  "Any",
  "Checkbox",
  "Dropdown",
  "FloatLogSlider",
  "FloatSlider",
  "HBox",
  "HTML",
  "IntSlider",
  "VBox",
] as const;
