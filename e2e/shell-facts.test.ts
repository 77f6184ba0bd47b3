// What the hooks observe of the faults that exit with 0.
import { expect } from 'vitest';
import { test } from './support/fixtures.ts';
import { savedRun } from './support/program.ts';

const SET_UP = `seq 3 > f; seq 3 > g; printf '#!/bin/sh\\ncat > /dev/null; exit 3\\n' > upload; chmod +x upload`;

async function factsOf(box, how, TEXT) {
  await box.run(`${SET_UP}; pipespy --save run.html ${how} "$TEXT"`, { env: { TEXT } });
  return savedRun(box.read('run.html')).stages.flatMap(({ status }) => {
    const { rounds, mayJoinLines, failedSubstitution, emptiedFile } = status.command ?? {};
    return [rounds, mayJoinLines, failedSubstitution, emptiedFile].filter((fact) => fact !== undefined);
  });
}

const LIST = `set -eux; name=f
seq 6 | while read -r n; do ./upload || :; done
printf 'a\\nb' | { while read n || [ -n "$n" ]; do :; done; }
seq 6 | while read -r n; do break; done
seq 6 | while read -r n; do read -r m; done
echo g | cat > g
seq 3 | grep g > g || :
seq 3 > g; head -1 g | tee -a g > /dev/null
sed s/1/2/ < "$name" | sort > "$name"`;

test.for([
  ['--script bash -c', LIST, [1, 2, true, 'f']],
  ['--script dash -c', LIST, [1, 2, true, 'f']],
  ['--run', 'seq 3 | tee >(./upload) >(grep x) > /dev/null', [{ text: '>(./upload)', status: 3 }]],
  ['--run', 'diff <(sort missing) g > ./g', [{ text: '<(sort missing)', status: 2 }, './g']],
  ['--run', 'cd .; head -1 <(yes) | while read -r n; do :; done', [1]],
])('%s %s', async ([how, text, facts], { box }) => {
  expect(await factsOf(box, how, text)).toEqual(facts);
});
