#!/usr/bin/env node
// npx corvec
// Each command imports the library itself, so that it can report a failure to load.
import type { Check } from './checks.js';
import { printable } from './print.js';

declare const CORVEC_VERSION: string;

const USAGE = `Usage: corvec <command>

  describe FILE   Summarises a CSV or TSV file: its layout, columns, principal components and outliers
  check           Prints what does corvec's work on this machine, and checks each area against known answers
  --version       Prints the version`;

const reason = (error: unknown) => (error instanceof Error ? error.message : String(error));

async function passes(name: string, check: Check): Promise<boolean> {
  try {
    await check();
    console.log(`ok      ${name}`);
    return true;
  } catch (error) {
    console.log(`FAILED  ${name}: ${reason(error)}`);
    return false;
  }
}

async function checkAll(): Promise<boolean> {
  console.log(`Node ${process.versions.node} on ${process.platform}-${process.arch}`);
  const { CHECKS } = await import('./checks.js');
  let failed = 0;
  for (const [name, check] of Object.entries(CHECKS)) if (!(await passes(name, check))) failed++;
  console.log(`${Object.keys(CHECKS).length - failed} passed, ${failed} failed`);
  return failed === 0;
}

/** Returns the exit code. */
async function main([command, ...rest]: string[]): Promise<number> {
  const isHelp = ['help', '--help', '-h'].includes(rest.at(-1) ?? command);
  if (command === 'describe' && rest.length === 1 && !rest[0].startsWith('-')) {
    (await import('./describe.js')).describe(rest[0]);
    return 0;
  }
  if (command === 'check' && rest.length === 0) {
    try {
      return (await checkAll()) ? 0 : 1;
    } catch (error) {
      console.log(`FAILED  loading: ${reason(error)}`);
      return 1;
    }
  }
  if (['--version', '-v'].includes(command) && rest.length === 0) {
    console.log(CORVEC_VERSION);
    return 0;
  }
  console.log(USAGE);
  return isHelp ? 0 : 2;
}

main(process.argv.slice(2)).then(
  (code) => {
    process.exitCode = code;
  },
  (error) => {
    console.error(reason(error).split('\n').map(printable).join('\n'));
    process.exitCode = 1;
  },
);
