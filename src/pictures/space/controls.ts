/** What a live 3D view offers to be dragged, and how a picture that answers for itself is told. */
import type { Scene } from "../scene.js";

/** A point to drag. With a `rotation`, as `[w, x, y, z]`, it turns too. */
export interface Grip {
  readonly name: string;
  readonly position: readonly number[];
  readonly rotation?: readonly number[];
  readonly color?: string;
}

export interface Dial {
  readonly name: string;
  readonly low: number;
  readonly high: number;
  readonly value: number;
}

export interface Controls {
  readonly grips?: readonly Grip[];
  readonly dials?: readonly Dial[];
  /** A line of text below the view. */
  readonly caption?: string;
}

/** All that a live view shows: one scene, or several to play in turn. */
export interface Showing extends Controls {
  readonly scenes: readonly Scene[];
  readonly timing?: { readonly fps: number; readonly pause: number; readonly repeat: boolean };
}

/** What the user has done since the last message. */
export interface Moves {
  readonly grips: readonly Grip[];
  readonly dials: readonly Pick<Dial, "name" | "value">[];
  /** Whether a grip is still held. */
  readonly isHeld: boolean;
}
