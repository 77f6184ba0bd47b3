// Secrets that are known by their look. Every expression here takes time in step with its text.
import type { Ranges } from '../../shared/formats/highlight.ts';

/** Each masks its group that matched, or the whole match if it has none. */
const SHAPES = [
  /\s(?:-u|--user)[ =]?["']?(?!\d+:)[^\s:]{1,64}:([^\s"']+)/dg,
  /\b(?:(?:mysql\w{0,5}|mariadb)\s[^\n|]{0,200}?(?<=\s)-p|(?:sshpass|docker login)[^\n|]{0,200}?\s-p ?|redis-cli[^\n|]{0,200}?\s-a )(?:'([^']+)|"([^"]+)|([^\s"']+))/dg,
  /\bidentified (?:with \w{1,40} )?by '((?:[^']|'')+)/dgi,
  /\b(?:bearer\s{1,4}(?!(?:token|auth\w*|scheme)\b)([\w.~+/=-]+)|basic\s([a-z\d+/]{6,2000}={1,2}))/dgi,
  /:\\?\/\\?\/(?:([^\s/"?#:@]{0,64}:(?!\d+[/?#\\])[^\s",]{1,128})|([^\s/"?#]{1,512}))@/dg,
  /\w:([^\s:]{1,128})@(?:tcp|unix)\(|\bjdbc:oracle:\w{1,10}:\w{1,64}\/([^\s@]{1,128})@|[?&]code=(?=[\w%.-]{0,40}\d)(?!\d+\b)([\w%.-]{6,})/dg,
  /(?<![\w-])eyJ[\w-]{4,}\.[\w.-]*/dg,
  /\b(?:AKIA|ASIA)[A-Z\d]{16}|\bAIza[\w-]{30,}|\bya29\.[\w.-]{20,}|[?&](?:sig|signature|key|X-Amz-Signature)=([\w%+/=-]+)/dg,
  /(?<![\w-])(?:gh[pousr]_|github_pat_|glpat-|npm_|hf_|xox[a-z]-|sk-|[sr]k_(?:live|test)_|whsec_|SG\.|dop_v1_|hvs\.)[\w.-]{10,}/dg,
  /hooks\.slack\.com\/services\/([\w/]+)|\$(?:2[aby]|argon2i?d?|[156y])\$[\w./$+=,]{20,}/dg,
];

export function shapeRanges(text: string): Ranges {
  const ranges: Ranges = [];
  for (const shape of SHAPES)
    for (let match = shape.exec(text); match; match = shape.exec(text))
      ranges.push(match.indices?.findLast(Boolean) ?? [0, 0]);
  return ranges;
}
