import { baseIcons } from "./base-icons.ts";

/** The editors' icons, as SVG path data on a 24 by 24 grid. They include the viewer's. */
export const icons = {
  ...baseIcons,
  camera: "M3 7h12v10H3zM15 11l6-3.5v9L15 13",
  pen: "M4 20l1-5L16 4l4 4L9 19zM14 6l4 4",
  file: "M6 3h8l5 5v13H6zM14 3v5h5M12.5 18v-6M10 14.5l2.5-2.5 2.5 2.5",
  undo: "M8 5L4 9l4 4M4 9h10a5.5 5.5 0 010 11h-4",
  redo: "M16 5l4 4-4 4M20 9H10a5.5 5.5 0 000 11h4",
  play: "M7 4.5v15L19 12z",
  pause: "M8 5v14M16 5v14",
  previous: "M6 5v14M19 6l-9 6 9 6z",
  next: "M18 5v14M5 6l9 6-9 6z",
  repeat: "M17 3l3 3-3 3M4 12v-2a4 4 0 014-4h12M7 21l-3-3 3-3M20 12v2a4 4 0 01-4 4H4",
  key: "M12 5l7 7-7 7-7-7z",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  trash: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  corner: "M3 5c5 1 8 7 9 15 1-8 4-12 9-13",
  move: "M12 3v18M3 12h18M9.5 5.5L12 3l2.5 2.5M9.5 18.5L12 21l2.5-2.5M5.5 9.5L3 12l2.5 2.5M18.5 9.5L21 12l-2.5 2.5",
  turn: "M20 12a8 8 0 11-2.5-5.8M18 2v5h-5",
  scale: "M4 13h7v7H4zM11 13l9-9M14 4h6v6",
  layers: "M12 4l9 5-9 5-9-5zM3 15l9 5 9-5",
  help: "M2 12a10 10 0 1020 0 10 10 0 10-20 0M9.3 9.5a2.8 2.8 0 115 1.5c-.8 1-2.3 1.2-2.3 2.8M12 17v.1",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  download: "M12 4v11M8 11l4 4 4-4M5 20h14",
};
