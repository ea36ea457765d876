#!/usr/bin/env node
// npx corvec check
import type { Check } from './checks.js';

const USAGE = `Usage: corvec check

Prints what does corvec's work on this machine, and checks each area against known answers.`;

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

const command = process.argv.slice(2).join(' ');
if (command === 'check') {
  checkAll().then(
    (isSound) => {
      process.exitCode = isSound ? 0 : 1;
    },
    (error) => {
      console.log(`FAILED  loading: ${reason(error)}`);
      process.exitCode = 1;
    },
  );
} else {
  console.log(USAGE);
  process.exitCode = ['help', '--help', '-h'].includes(command) ? 0 : 2;
}
