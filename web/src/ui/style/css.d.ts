// Lets TypeScript accept the import of a style sheet, which adds the sheet to the page's bundle.
declare module "*.css";
