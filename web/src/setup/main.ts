import "../ui/style/tokens.css";
import "./setup.css";

// An iPad's Safari calls itself a Mac, but no Mac has a touch screen.
const apple = /iPad|iPhone|Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 1;
const device = apple ? "ipados" : /Android/.test(navigator.userAgent) ? "android" : undefined;
for (const section of document.querySelectorAll("details")) {
  if (device) section.open = section.id === device;
}

// A server that was given a certificate has no authority of its own.
void fetch("kiseki-ca.crt").then(({ ok }) => {
  for (const part of document.querySelectorAll<HTMLElement>("[data-authority]")) {
    part.hidden = part.dataset.authority !== String(ok);
  }
});
