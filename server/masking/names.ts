// Which names say that their value is a secret. A name is judged by its words, so `secretary` is none.

/** Under a `weak` name, such as `tokens`, a number is a count. */
export type Secrecy = 'strong' | 'weak' | null;

/** Every secret name has one of these in it, which spares most text a closer look. */
export const HINT =
  /pass|pw|secret|token|auth|cred|cookie|key|sess|sid|jwt|otp|cv[cv]|pin|salt|bearer|mnemonic|stringdata|ssn|social|national|tax|card|iban|nino|aadhaa?r|cpf|bsn|dni|pesel|nummer|nhs/i;

const MAX_NAME = 200;
const WORD = /[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g;
/** Anywhere in a name. */
const STRONG =
  /(?:passw(?:or)?ds?|pass(?:phrase|code|wort)s?|secrets?|token|credentials?|authori[sz]ation|cookies?|(?:api|access|secret|private|master|app)keys?|sess(?:ion)?id)$|^(?:password(?!less)\w+|pwd|creds|jwt|mnemonic)$/;
/** Only as its last word. */
const LAST =
  /^(?:(?:db|user|admin|root|store|key|require|ssh)?pass|(?:db|user)?pwd?|(?:basic|master)?auth|t?otp|cv[cv]|pin|salt|bearer|sid)$/;
/** National ids and accounts, by all of a name's words together. */
const PERSONAL =
  /(?:ssn|socialsecurity|national(?:id\w*|insurance)|passport|tax(?:payer)?id|creditcard|card(?=n)|iban|nino|aadhaa?r|cpf|bsn|dni|pesel|personnummer|nhs(?=n))(?:number|num|no)?$/;
const AFTER_AUTH = /^(?:header|code|data|string|info)$/;
/** A last word that makes it a fact about a secret, or a file of source code. */
const ABOUT =
  /^(?:count|len|length|size|types?|kind|ttl|at|in|expir\w+|age|ur[li]|endpoint|path|file|dir|name|policy|used|usage|limit|enabled|required|valid|changed|method|status|error|version|index|bucket|ms|seconds|service|stdin|prompt|go|py|[jt]sx?|rb|rs|java|php)$/;
/** Before `key`: the keys that open nothing. */
const OPEN_KEY =
  /^(?:public|pub|primary|foreign|unique|sort|partition|range|hash|row|shard|cache|idempotency|object|s|routing|group|index|lookup|map|dedup|message|translation|label|issue|project|parameter|tag|duplicate|missing|unknown|invalid|the|a|no|by|per|num|hot|total)$/;

export function secrecyOf(name: string): Secrecy {
  if (name.length > MAX_NAME || !HINT.test(name)) return null;
  const words = (name.match(WORD) ?? []).map((word) => word.toLowerCase());
  const [last = '', before] = [words.at(-1), words.at(-2)];
  if (words.length > 1 && ABOUT.test(last)) return null;
  if (name === 'stringData' || words.some((_, at) => PERSONAL.exec(words.slice(at).join(''))?.index === 0))
    return 'strong';
  if (last === 'id') return /^(?:session|sess|secret)$/.test(before ?? '') ? 'strong' : null;
  const isKey = words.some(
    (word, index) => /^keys?$/.test(word) && index > 0 && !OPEN_KEY.test(words[index - 1] ?? ''),
  );
  if (isKey || words.some((word) => STRONG.test(word)))
    return last === 'token' && (words.includes('time') || before === 'per') ? 'weak' : 'strong';
  if (words.includes('tokens') || (before === undefined && /^(?:pass|auth|sid|session)$/.test(last)))
    return 'weak';
  return LAST.test(last) || (before === 'auth' && AFTER_AUTH.test(last)) ? 'strong' : null;
}

/** Its value has spaces and semicolons in it. */
export function isHeaderName(name: string): boolean {
  return /(?:authori[sz]ation|cookie)$|^x-/i.test(name);
}

/** The other half of a pair such as `{"name": "DB_PASSWORD", "value": "…"}`. */
export function isValueName(name: string): boolean {
  return name.length < 40 && /^(?:\w*values?|val|v|old|new|string)$/i.test(name);
}
