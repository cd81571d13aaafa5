/**
 * The icons that the viewer needs, as SVG path data on a 24 by 24 grid. The editors' icons are in
 * icons.ts, so that the viewer does not download them.
 */
export const baseIcons = {
  back: "M15 5l-7 7 7 7",
  curve: "M6 19C16 19 8 5 18 5M2 19a2 2 0 104 0 2 2 0 10-4 0M18 5a2 2 0 104 0 2 2 0 10-4 0",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5M10 12a2 2 0 104 0 2 2 0 10-4 0",
  photoCamera: "M3 8h4l2-3h6l2 3h4v11H3zM9 13a3 3 0 106 0 3 3 0 10-6 0",
  sound: "M4 9v6h4l5 4V5L8 9zM16 9a4 4 0 010 6M19 6a8 8 0 010 12",
};
