import type { Object3D, Sphere, Vector3 } from "three";
import type { Client, Frame, SceneObject } from "../client/index.ts";
import type { Speakers } from "./speakers.ts";

/**
 * Draws one object. The mirror makes a new view when the object's shape, asset or light changes.
 */
export interface View {
  /** The mirror sets this node's pose, scale and visibility from the object before each update. */
  readonly node: Object3D;
  /**
   * The mirror calls this on every frame, with the scene time. It returns true if the view itself
   * changed the picture, for example because an animation advanced or a file arrived.
   */
  update(object: SceneObject, time: number, frame: Frame): boolean;
  /** Frees what the view holds. */
  dispose(): void;
}

/** Makes the view of an object. If it returns undefined, it is called again on the next frame. */
export type ViewFactory = (object: SceneObject, context: ViewContext) => View | undefined;

/** A factory whose code is fetched when the first object needs it. */
export function onDemand(load: () => Promise<{ default: ViewFactory }>): ViewFactory {
  let factory: ViewFactory | undefined;
  let asked = false;
  return (object, context) => {
    if (!asked) {
      asked = true;
      load().then(
        (module) => (factory = module.default),
        () => context.report(object.look.shape, "its code did not load; reload the page"),
      );
    }
    return factory?.(object, context);
  };
}

/** Where a scene's files come from. A Client is one. */
export interface AssetSource {
  assetUrl(path: string): string;
  /** The headers that a request for a file must carry. */
  readonly headers: Readonly<Record<string, string>>;
}

/** A resource that several views share, such as a cache. */
export interface Shared {
  dispose(): void;
}

/** What a mirror offers its views. Positions are in the scene's space. */
export interface ViewContext {
  readonly assets: AssetSource;
  /**
   * The client, for calls and messages. It is undefined if the frames do not come from a server.
   */
  readonly client: Client | undefined;
  readonly speakers: Speakers;
  /** An element for a view's own controls. The view must remove them when it is disposed of. */
  readonly controls: HTMLElement;
  /** The parent of every view's node. */
  readonly group: Object3D;
  /** Where the camera is. */
  readonly eye: Vector3;
  /** A bounding sphere around the scene's content, for fitting shadows. */
  readonly extent: Sphere;
  /**
   * Returns the mirror's one instance of a class. The mirror makes it on first use and disposes of
   * it.
   */
  shared<T extends Shared>(kind: new (context: ViewContext) => T): T;
  /** Reports a problem with a file to the user. Calling it without a message clears the report. */
  report(asset: string, message?: string): void;
}
