/** The script of a team's threads, and of their supervisor. */
import { Worker, workerData } from "node:worker_threads";
import { Board } from "./board.js";
import { Team, THREAD_SCRIPT, type TeamPlan } from "./team.js";

/** `work` should never return: thread 0 ends the team. */
const WORK: Record<string, () => Promise<{ work(team: Team, task: never): Promise<void> }>> = {
  schedule: () => import("../schedule/parallel/worker.js"),
  platform: () => import("../parallel/follower.js"),
};

/** Thread 0 may be blocked, and would then never hear of a worker that has run out of memory. */
function supervise(plan: TeamPlan): void {
  const board = new Board(plan.labels.length, plan.board);
  for (let index = 1; index < plan.labels.length; index++) {
    const fail = (cause: string): void => board.fail(`the thread that simulates ${plan.labels[index]} ${cause}`);
    new Worker(THREAD_SCRIPT, { workerData: { plan, index } })
      .on("error", (error: unknown) => fail(`has died: ${error instanceof Error ? error.message : error}`))
      .on("exit", (status) => fail(`has ended early, with status ${status}`));
  }
}

const { plan, index } = workerData as { plan: TeamPlan; index?: number };
if (index === undefined) supervise(plan);
else await (await WORK[plan.work]()).work(new Team(index, plan), plan.task as never);
