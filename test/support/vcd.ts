/** The changes of each variable of a VCD file, by its dotted name. */
export function readVcd(text: string) {
  const [byName, byCode] = [new Map<string, { timePs: number; value: number }[]>(), new Map()];
  const scopes: string[] = [];
  let timePs = 0;
  for (const line of text.split("\n")) {
    const words = line.trim().split(/\s+/);
    const change = /^(?:b([01]+) |([01]))(\S+)$/.exec(line);
    if (words[0] === "$scope") scopes.push(words[2]);
    else if (words[0] === "$upscope") scopes.pop();
    else if (words[0] === "$var") byName.set([...scopes, words[4]].join("."), byCode.set(words[3], []).get(words[3]));
    else if (line.startsWith("#")) timePs = Number(line.slice(1));
    else if (change) byCode.get(change[3]).push({ timePs, value: parseInt(change[1] ?? change[2], 2) });
  }
  return byName;
}
