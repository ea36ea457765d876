// node examples/distributed/bullmq.js redis://host:port
// Spreads the oracles over the machines that run bullmq-worker.js.
import { Queue, QueueEvents } from 'bullmq';
import { Redis } from 'ioredis';
import { printBound } from './assignment.js';

const connection = new Redis(process.argv[2] ?? 'redis://127.0.0.1:6379', {
  maxRetriesPerRequest: null,
});
const [queue, events] = [
  new Queue('knapsacks', { connection }),
  // From the start: by default, a job that ends before the first read would be awaited for ever.
  new QueueEvents('knapsacks', { connection, lastEventId: '0' }),
];
await events.waitUntilReady();
try {
  await printBound(async (task) => {
    const job = await queue.add('knapsack', task, { attempts: 3, removeOnComplete: { age: 600 } });
    return job.waitUntilFinished(events);
  });
} finally {
  await Promise.all([queue.close(), events.close()]);
  connection.disconnect();
}
