// Importing a style sheet adds it to the page's bundle.
declare module "*.css";
