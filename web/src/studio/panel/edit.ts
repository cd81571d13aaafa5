import { add, exp, identity, log, sub, zero } from "../../client/motion.ts";
import { element, setText } from "../../ui/dom.ts";
import { type Form, field } from "../../ui/fields.ts";
import { group, remark } from "../../ui/panel.ts";
import { clamp } from "../../ui/values.ts";
import type { Actions } from "../actions.ts";
import { changeKey, duration, isCorner, retimeKey, type Side, velocityChange } from "../keys.ts";
import type { Key } from "../model.ts";
import type { Store } from "../store.ts";
import { rotationField, vectorField } from "./vector-fields.ts";

const seconds = { unit: "s", step: 0.1, digits: 3, min: 0 };
const factor = { unit: "×", step: 0.1, digits: 3, min: 0.001, max: 1000 };

/** Returns the path's start in the scene, including any move that the server has not yet fitted. */
function origin({ result, settings }: Store) {
  return result ? add(result.origin, sub(settings.move, result.edit.settings.move)) : zero;
}

/** Makes the Edit tab: the selected key, and the path's placement and timing. */
export function editPanel(form: Form, store: Store, actions: Actions): HTMLElement[] {
  const whole = () => store.result?.takeDuration ?? 0;
  const length = () => (duration(store.keys) * (store.result?.speed ?? 1)) / store.settings.speed;
  const setSpeed = (speed: number) => store.place({ speed: clamp(speed, factor.min, factor.max) });
  const place = group(
    "Place",
    vectorField(form, "Start", "m", {
      get: () => origin(store),
      set: (at) => store.place({ move: add(store.settings.move, sub(at, origin(store))) }),
    }),
    rotationField(form, "Turn", {
      get: () => exp(store.settings.turn),
      set: (q) => store.place({ turn: log(q) }),
    }),
    form.slider(
      "Scale",
      { ...factor, get: () => store.settings.scale, set: (scale) => store.place({ scale }) },
      [0.1, 10],
      true,
    ),
  );
  const time = group(
    "Time",
    field(
      "Trim",
      form.number(
        "Trim from",
        { ...seconds, get: () => store.settings.from, set: (t) => actions.trim("from", t) },
        "from",
      ),
      form.number(
        "Trim to",
        { ...seconds, get: () => store.settings.to || whole(), set: (t) => actions.trim("to", t) },
        "to",
      ),
    ),
    field(
      "Duration",
      form.number("Duration", {
        ...seconds,
        min: 0.01,
        get: length,
        set: (t) => setSpeed((store.settings.speed * length()) / t),
      }),
    ),
    form.slider(
      "Speed",
      { ...factor, get: () => store.settings.speed, set: setSpeed },
      [0.1, 10],
      true,
    ),
    form.check("Close the loop", {
      get: () => store.settings.loop,
      set: (loop) => store.tune({ loop }),
    }),
  );
  const hint = remark("To edit a key, select it in the view or the timeline, or step to it.");
  return [
    form.when(() => store.selected >= 0, keyGroup(form, store, actions)),
    place,
    time,
    form.when(() => store.selected < 0, group("Key", hint)),
  ];
}

function keyGroup(form: Form, store: Store, actions: Actions): HTMLElement {
  const none: Key = {
    t: 0,
    p: zero,
    q: identity,
    v: zero,
    w: zero,
    vIn: zero,
    wIn: zero,
    jump: false,
  };
  const key = () => store.keys[store.selected] ?? none;
  const change = (change: Partial<Key>) =>
    store.setKeys(changeKey(store.keys, store.selected, change, store.settings.loop));
  const velocity = (label: string, side: Side) =>
    vectorField(form, label, "m/s", {
      get: () => key()[side],
      set: (v) => change(velocityChange(key(), side, v)),
    });
  const retime = (t: number) => {
    store.setKeys(retimeKey(store.keys, store.selected, t));
    actions.goTo(store.selected);
  };
  const fields = group(
    "",
    field(
      "Time",
      form.number("Key time", { ...seconds, step: 0.01, get: () => key().t, set: retime }),
    ),
    vectorField(form, "Position", "m", {
      get: () => add(key().p, origin(store)),
      set: (at) => change({ p: sub(at, origin(store)) }),
    }),
    rotationField(form, "Rotation", { get: () => key().q, set: (q) => change({ q }) }),
    form.when(() => isCorner(key()), velocity("In", "vIn")),
    velocity("Out", "v"),
  );
  const title = element("h2");
  form.watch(() => setText(title, `Key ${store.selected + 1} of ${store.keys.length}`));
  fields.prepend(title);
  return fields;
}
