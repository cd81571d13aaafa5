// Compares two of API Extractor's reports.

/**
 * Turns a report into facts that can be compared one by one. Each is a line of a declaration after
 * the names of the declarations around it, such as "class Client > close(): Promise<void>;". A union of
 * strings gives one fact for each of its members, so that it may grow.
 */
function facts(report) {
  const found = [];
  const around = [];
  for (const line of report.split("\n")) {
    const text = line.trim();
    if (/^($|\/\/|#|> Do not edit|```|import |[}\])]+;?$)/.test(text)) continue;
    around.length = Math.min(around.length, line.search(/\S/) / 4);
    const owner = around.join(" > ");
    const add = (fact) => found.push({ owner, text: fact });
    const [, alias, union] =
      /^((?:export )?type \w+ =) ("[^"]*"(?: \| "[^"]*")*);$/.exec(text) ?? [];
    const [, declared] = /^(?:export )?(?:abstract )?((?:class|interface) \w+)/.exec(text) ?? [];
    if (union) for (const member of union.split(" | ")) add(`${alias} ${member}`);
    else add(text);
    around.push(declared ?? text);
  }
  return found;
}

const key = ({ owner, text }) => (owner ? `${owner} > ${text}` : text);

/**
 * Lists what could break a program: a released line that is gone or has changed, and a member that is
 * newly required of whoever implements a released type.
 */
export function breaks(releasedReport, currentReport) {
  const [released, current] = [facts(releasedReport), facts(currentReport)];
  const [releasedKeys, currentKeys] = [new Set(released.map(key)), new Set(current.map(key))];
  const owners = new Set(released.map(({ owner }) => owner));
  const required = ({ owner, text }) =>
    owner.startsWith("class ")
      ? text.includes("abstract ")
      : owner !== "" && !/^(readonly )?\w+\?/.test(text);
  const gone = released.filter((fact) => !currentKeys.has(key(fact)));
  const added = current.filter((fact) => owners.has(fact.owner) && !releasedKeys.has(key(fact)));
  return [
    ...gone.map((fact) => `gone or changed: ${key(fact)}`),
    ...added.filter(required).map((fact) => `newly required: ${key(fact)}`),
  ];
}
