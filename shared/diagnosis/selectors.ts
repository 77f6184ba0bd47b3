// What a command's words show of what it does to its lines.

/** Commands that put out some of their lines unchanged, and what in their text makes them do anything else. */
const SELECTORS: [is: RegExp, unless?: RegExp][] = [
  [
    /^(?:[ef]?grep|rg)\b/,
    /\s(?:-[a-zA-Z]*[coqlLrnHbT]|--(?:line-n|with-f|byte|only|count|quiet|silent|files|replace|colou?r=al|json))/,
  ],
  [/^(?:z?cat|tac|tee|shuf|pv|gunzip|gzip|zstd|xz|bzip2)\b/, /\s-[a-zA-Z]*[AbeEntTvo]/],
  [/^(?:head|tail|uniq|sort)\b/, /\s(?:-[a-zA-Z]*[coC]|--(?:bytes|check|output))/],
  [/^jq (?:-[ce]+ )*'(?:\s*select\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)\s*\|?)+'$/],
  [/^[gm]?awk (?:-F ?\S+ )?'[^{}']+'$/, /[^=!<>]=[^=]|sub\(|getline|\+\+|--/],
  [/^sed (?:-[nEr]+ )*['"]?(?:\/[^/]*\/|[\d,$]+)!?[dp]['"]?$/],
];

export function onlySelects({ text }: { text: string }): boolean {
  const bare = text.replace(/^(?:\w+=\S* )*(?:\S*\/)?/, '');
  // A substitution may add another command's lines.
  return !/[<>]\(/.test(bare) && SELECTORS.some(([is, unless]) => is.test(bare) && !unless?.test(bare));
}
