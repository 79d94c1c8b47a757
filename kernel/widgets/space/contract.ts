/** What the kernel and the three.js viewer say to each other. It imports nothing, since both bundle it. */

/** A colour on a light page and on a dark one. */
export type Paint = readonly [light: string, dark: string];

/** Names bytes that are sent apart from the frames, once: the viewer's script, a mesh, or many points. */
export type AssetId = string;

export interface Style {
  readonly paint: Paint;
  readonly thickness?: number;
  readonly size?: number;
  readonly dashed?: boolean;
  readonly fill?: boolean;
  readonly opacity?: number;
}

export interface StrokeMark {
  readonly kind: "line" | "points" | "polygon" | "arrow" | "trail" | "arm" | "text";
  /** x, y and z of each point in turn, with null for NaN; or an asset of those as 32-bit floats. */
  readonly at: readonly (number | null)[] | AssetId;
  readonly style: Style;
  readonly text?: string;
}

export interface Piece {
  /** An asset of n 32-bit floats for the triangles' corners, and then n signed bytes for their normals. */
  readonly mesh: AssetId;
  /** Where the three unit vectors go, and then the origin. */
  readonly matrix: readonly number[];
  readonly paint: Paint;
}

export interface SolidsMark {
  readonly kind: "solids";
  readonly pieces: readonly Piece[];
  readonly opacity: number;
}

export type ViewMark = StrokeMark | SolidsMark;

export interface ViewScene {
  readonly title?: string;
  readonly legend: readonly { readonly label: string; readonly paint: Paint }[];
  readonly marks: readonly ViewMark[];
}

/** A point to drag. With a `rotation`, as `[w, x, y, z]`, it turns too. */
export interface ViewGrip {
  readonly name: string;
  readonly position: readonly number[];
  readonly rotation?: readonly number[];
  readonly paint: Paint;
}

export interface ViewDial {
  readonly name: string;
  readonly low: number;
  readonly high: number;
  readonly value: number;
}

export interface ViewTiming {
  readonly fps: number;
  readonly pause: number;
  readonly repeat: boolean;
}

/** The floor, and the ball that the camera first fits in. */
export interface Room {
  readonly x: readonly number[];
  readonly y: readonly number[];
  readonly floor: number;
  readonly hasGrid: boolean;
  readonly center: readonly number[];
  readonly radius: number;
  /** In degrees. */
  readonly azimuth: number;
  readonly elevation: number;
}

export interface ViewPart {
  readonly description: string;
  readonly width: number;
  readonly height: number;
  readonly room: Room;
  /** Several are played in turn. */
  readonly scenes: readonly ViewScene[];
  readonly timing?: ViewTiming;
  readonly grips: readonly ViewGrip[];
  readonly dials: readonly ViewDial[];
  readonly caption?: string;
}

/** The widget's state `frame`: 3D views and HTML side by side, and an error below them. */
export interface ViewFrame {
  readonly parts: readonly (ViewPart | string)[];
  readonly error: string;
  readonly assets: readonly AssetId[];
}

/** What the user has done to one part, by the names of its grips and dials. */
export interface PartMoves {
  readonly part: number;
  readonly grips: Record<string, Pick<ViewGrip, "position" | "rotation">>;
  readonly dials: Record<string, number>;
  readonly isHeld: boolean;
}

/** A custom message to the kernel. `need` is answered by `{ assets }`, with a buffer for each. */
export type ToKernel = { need: AssetId[] } | { ready: true } | { moves: PartMoves };
