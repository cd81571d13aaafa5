// The page that tells a visitor how to trust the server's certificate. The text is in index.html:
// this script only chooses which parts of it to show. The folder may import ui/.
import "../ui/style/tokens.css";
import "./setup.css";

// Safari on an iPad reports itself as a Mac. No Mac has a touch screen, which tells them apart.
const apple = /iPad|iPhone|Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 1;
const device = apple ? "ipados" : /Android/.test(navigator.userAgent) ? "android" : undefined;
for (const section of document.querySelectorAll("details")) {
  if (device) section.open = section.id === device;
}

// A server that was given its certificate has no certificate authority to download. Find out which
// kind of server this is, and show the text for that kind.
void fetch("kiseki-ca.crt").then(({ ok }) => {
  for (const part of document.querySelectorAll<HTMLElement>("[data-authority]")) {
    part.hidden = part.dataset.authority !== String(ok);
  }
});
