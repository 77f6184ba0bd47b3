import fc from 'fast-check';
import { expect, test } from 'vitest';
import { merged } from '../../shared/formats/highlight.ts';
import { hide } from './hiding.ts';
import { NO_VALUE } from './named-values.ts';
import { afterGap, START, secretsIn } from './secrets.ts';
import { SHAPES } from './shapes.ts';

const table = (names, delimiter = ',') => ({
  format: 'csv',
  csv: { delimiter, quotes: 'double', alternatives: [], columns: names?.length ?? 3, names },
});

/** Null stands for records that were left out. */
function masked(lines, dialect = null) {
  let context = START;
  return lines.flatMap((line) => {
    const found = line === null ? { context: afterGap(context) } : secretsIn(line, context, dialect);
    context = found.context;
    return line === null
      ? []
      : hide(line, merged([...found.ranges, ...found.guessed])).replaceAll('••••••', '#');
  });
}

/** What stands between « and » is to be hidden, and nothing else. */
function expectMasks(marked, dialect) {
  const lines = marked.split('\n').map((line) => (line === '…' ? null : line));
  expect(
    masked(
      lines.map((line) => line?.replace(/[«»]/g, '') ?? null),
      dialect,
    ),
  ).toEqual(lines.flatMap((line) => line?.replace(/«.*?»/g, '#') ?? []));
}

const KEY_LINE = 'q7Zt0VbN4xKpW2sLhY9dRfUj3GmC8aEoT1iXnB6vHyPc5MwJkQ/lDr+SgFzAeOu0';
const cases = (text) => text.trim().split(/\n/);
const blocks = (text) => text.replace(/^\n|\n$/g, '').split('\n\n');

test.for(
  cases(String.raw`
{"user":"ann","Password":"«a \" b»","n":1}
{"api_key":«12345»,"n":1}
{"secret":{"«a»":["«x»",«2»]},"n":1}
{"pass\u0077ord":"«x»"}
{"token":"«cut in the midd»
{"body":"{\"token\":\"«abc»\"}"}
{"a":"{\"b\":\"{\\\"creds\\\":[\\\"«x»\\\"],\\\"n\\\":1}\"}"}
{"msg":"\u001b[1mtoken\u001b[0m=\u001b[1m«abc»\u001b[0m done"}
{"msg":"login password=«abc»","n":1}
{"yaml":"secret: |\n  «one»\n  «two»\nnext: 1"}
{'accessToken': '«abc»', 'pwd': ['«x»'], 'n': 1}
{"smtpPass":"«a»","signingKey":"«b»","PHPSESSID":"«c»","session_id":"«d»","proxyAuth":"«e»"}
{"name":"DB_PASSWORD","value":"«a b»"}
{"data":{"user":"«YWRtaW4=»","dsn":"«aHVudGVyMjIy»"},"kind":"Secret"}
{"last-applied":"{\"data\":{\"dsn\":\"«aHVudGVyMjIy»\"},\"kind\":\"Secret\"}"}
{"data":{"state":"done","name":"test","id":"9f86d081884c7d65","year":2026,"ok":true}}
map[data:map[dsn:«aHVudGVyMjIy» user:«YWRtaW4=»] kind:Secret]
[{"value":"«x»","meta":{},"Key":"api-token"},{"name":"HOME","value":"/root"}]
{"h":[["Cookie","«a=1; b=2»"],["Accept","*/*"]],"raw":["Host","h","Authorization","«Basic x»"]}
{"argv":["run","--api-key","«abc»","--secret=«x»","--fast"]}
level=info db_password="«a b»" ms=3
level=info authorization=«Token abc» next
5" disk token="«abc»" ok
GET /a?token=«abc»&page=2
GET /r?to=%2Fb%3Fapi_key%3D«abc»%26page%3D2&u%5Bpwd%5D=«x%20y»&n=1
GET /r?to=%252Fb%253Ftoken%253D«abc»
  db_password: «correct horse, battery»
API_SECRET=«a&b=c;d,e f»
STRIPE_KEY=«abc» HOME=/root PWD=/root
password = «two words»
retry (token=«abc»), user=bob
Config{user=bob, password=«a)b», port=1}
{User:bob Password:«abc» Port:1}
Server=db;Password=«a b»;Port=1
Uid=u;Pwd={«abc»};
<a:Token kind="x">«abc»</a:Token><n>1</n>
<add key="ApiKey" value="«abc»"/><add key="Port" value="80"/>
<name>db.password</name><value>«abc»</value>
&quot;token&quot;:&quot;«abc»&quot;
ALTER ROLE r PASSWORD '«it''s»' VALID
CREATE USER u IDENTIFIED BY '«abc»';
INSERT INTO t (id, "token", n) VALUES (1, '«a,b)»', 2), (2, '«c»', 3);
curl -u bob:«abc» x; mysql -h db -p«abc» x
curl -H 'Cookie: «a=1; b=2»' -v
Authorization: «Basic YWJj»
sent Bearer «abc.def» to it
run --password «hunter2» --fast
machine h login bob password «abc»
postgres://«ann:p@ss»@db/x
postgres://«ann:p@s/s»@db/x
app:«abc»@tcp(db:3306)/x jdbc:oracle:thin:scott/«abc»@db
GET /cb?code=«a1b2c3»&state=x
Password: (string) (len=3) "«abc»",
[password:protected] => «abc»
a:1:{s:8:"password";s:3:"«abc»";}
~ password = "«a»" -> "«b»"
<entry key="password">«abc»</entry>
<key>Password</key><string>«abc»</string>
DETAIL:  Key (api_token)=(«abc») already exists.
{"field":"password","old":"«a»","new":"«b»"}
SET password = «crypt('a', 1)» WHERE id=1;
jwt: «eyJhbGciOiJIUzI1NiJ9.eyJhIjoxfQ.c2ln»
id «AKIA${'A'.repeat(16)}» and «ghp_${'a'.repeat(36)}»
-----BEGIN RSA PRIVATE KEY-----«\nabc\n»-----END RSA
{"k":"-----BEGIN PRIVATE KEY-----\n«abc\ncut»
{"log":"«${KEY_LINE}»\n","stream":"stdout"}
`),
)('%s', (marked) => expectMasks(marked));

test.for(
  cases(`
{"tokens":9,"usage":{"input_tokens":3},"token_count":4,"tokenizer":"x","tokens_by_kind":{"in":1}}
{"author":"Al","secretary":"Bo","passenger":"Cy","pass":7,"has_token":true,"password":null}
{"primary_key":"id","cache_key":"a","key":"b","keyboard":"us","columns":["id","password","email"]}
=== PASS: TestToken (0.01s)
POST /oauth/token: 200 in 3ms
GET /v2/customers/example/subscriptions/monthly/invoices/latest/download
3 passed, sha ${'0123abcd'.repeat(8)}
INFO  auth  password changed for bob
login failed, bad password
failed to refresh token: connection refused
SyntaxError: Unexpected token '<'
Access denied (using password: YES)
Missing Bearer token in request
docker run -u 1000:1000 --password-stdin example.com
ok example.com/a/token 0.012s time_to_first_token=0.3
    at check (src/token.ts:10:5)
it's the user's token that expired
INSERT INTO users (name, password) VALUES ($1, $2)
`),
)('%s is left alone, and so is the next line', (line) => expectMasks(`${line}\nan ordinary line, this one`));

test.for(
  blocks(String.raw`
a:
  secret: |
    «one»
    «two: 2»
  tokens:
  - «x»
  password:
  user: bob
  env:
    - name: API_TOKEN
      value: «x»
    - name: HOME
      value: /root

Password:
«hunter2»
next

Content-Disposition: form-data; name="password"
 
«abc»
--boundary

  "credentials": {
    "«a»": ["«x»",
      "«y»"]
  },
  "n": 1

KEY_PASSWORD="«one»
«two»"
NEXT=1

token="«cut»
INFO token="«x»
next

TOKEN="«cut»
«TOKEN="x"»

<secret>
«  <a>x</a>»
</secret>

-----BEGIN PRIVATE KEY-----
«${KEY_LINE}»
«short»
-----END PRIVATE KEY-----
word

t=1 msg="-----BEGIN EC PRIVATE KEY-----" n=1
t=2 msg="«any»" n=2
t=3 msg="-----END EC PRIVATE KEY-----" n=3
t=4 msg="done" n=4

web | «${KEY_LINE}»
…
web | «c2hvcnQ=»
web | started

apiVersion: v1
data:
  dsn: «aHVudGVyMjIy»
  user: "«YWRtaW4=»"
  mode: fast
kind: Secret
stringData:
  «url: plain»
uid: YWRtaW4=

items:
- data:
    dsn: «aHVudGVyMjIy»
  uid: YWRtaW4=

db:
…
    «under some key»
  port: «1»
    at frame (a.js:1)
top: 1
  port: 1

+----+----------+
| id | password |
+----+----------+
|  1 | «a b»      |
+----+----------+
2 rows in set
a | b | c

NAME   TOKEN     AGE
web    «abc»       3d

-[ RECORD 1 ]-
name     | bob
password | «abc1»

COPY public.users (id, password, n) FROM stdin;
1${'\t'}«abc»${'\t'}2
\.
1${'\t'}a${'\t'}2

CREATE TABLE users (
  id decimal(9,2),
  api_key text
);
INSERT INTO users VALUES
(1,'«a»'),
(2,'«b»');
(3,'c')
`),
)('%j', (marked) => expectMasks(marked));

test.for([...Object.keys(SHAPES), ...Object.keys(NO_VALUE)])('the example %s', (marked) =>
  expectMasks(marked),
);

test.for(
  cases(`
+ sqlplus -s report/«4Qwb8Dwk7xTz»@orcl @report.sql
POST https://chat.example/api/webhooks/1122334455/«1CiAhzCue7pBenQtYh5Xj8TP» 204
db:5432:shop:app:«xqZKm4bV3Ay7»
seed «jbswy3dpehpk3pxpq7zt» of «q7Zt0VbN4x/KpW2sLhY9+dRfUj3GmC8aEoT1iXnB6vHy==»
{"ssn":"«078-05-1120»","passport_no":"«X1234567»","card":«4242424242424242»,"email":"ann@example.org"}
pay «DE89370400440532013000» with «3782 822463 10005»
secret "web-tls" not found
passwd: password updated successfully
commit 1469842b4307d36cccb487dc989f21016daadbcc of 3f2b8c1e-9d4a-4e7b-8a55-0c6d2f1e7b90 in HttpClient5RetryHandler
pod/web-7d9f8b6c5d-x2k4q on IPv4Network {"request_id":"1CiAhzCue7pBenQt","orderId":4242424242424242}
not a card 4242424242424241, nor an account DE89370400440532013001
`),
)('by its look: %s', (marked) => expectMasks(marked));

test('nearly every random word of 12 letters and digits is masked', () => {
  const words = fc.sample(
    fc.noBias(
      fc.string({ unit: fc.constantFrom(...KEY_LINE.replace(/\W/g, '')), minLength: 12, maxLength: 12 }),
    ),
    1000,
  );
  expect(masked(words).filter((shown) => shown !== '#').length).toBeLessThan(30);
});

test('a column is masked by its name, and so is any cell that it may have slid to', () => {
  expectMasks(
    '1,"«k,1»",Oslo,x\n2,«extra»,«k2»,Oslo,x\n«k3»,«Oslo»,x',
    table(['id', 'API Key', 'city', 'note']),
  );
});

test('a header that was taken for a row, JSON in a cell, and a table of settings', () => {
  expectMasks('user,password,role\nuser,«secret»,x\nbob,«abc»,y', table(null));
  expectMasks('1,"{""token"":""«a»"",""n"":1}",password=«b»,c', table(['id', 'json', 'note', 'n']));
  expectMasks('DB_PASSWORD,«abc»,x\nPORT,80,y', table(['name', 'value', 'note']));
});

test('a secret stays hidden under any layers of encoding', () => {
  const forms = [
    (v) => JSON.stringify({ password: v }),
    (v) => `api_key=${v}`,
    (v) => `token: ${v}`,
    (v) => `<secret>${v}</secret>`,
    (v) => `--password ${v}`,
  ];
  const layers = [
    (t) => JSON.stringify({ msg: t }),
    (t) => `at=1 msg=${JSON.stringify(t)} n=2`,
    (t) => `1,"${t.replaceAll('"', '""')}",2`,
    (t) => `12:00 INFO ${t}`,
  ];
  const outer = [(t) => t, (t) => `GET /?q=${encodeURIComponent(t)}&n=1`];
  fc.assert(
    fc.property(
      fc.constantFrom(...forms),
      fc.array(fc.constantFrom(...layers), { maxLength: 4 }),
      fc.constantFrom(...outer),
      fc.stringMatching(/^[a-z!@#$^*_+./-]{0,4}$/),
      (form, some, last, middle) => {
        const [line] = masked([last(some.reduce((text, layer) => layer(text), form(`XQ${middle}QX`)))]);
        expect(line).not.toMatch(/XQ|QX/);
      },
    ),
  );
});
