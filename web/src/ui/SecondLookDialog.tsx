// A form for an action that may mix up two people, which the daemon may hold back until the user has looked again.
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { type Doubt, doubtIn } from "../api/client";
import { Dialog, DialogButtons, finishDialog, useSubmit } from "./Dialog";
import { type Answer, Question } from "./Question";

export interface Confirmation extends Answer {
  /** Sent along with `confirm`. */
  adds?: object;
}

interface Props {
  title: string;
  verb: string;
  done: string;
  /** All that a confirmation vouches for. Any change to it withdraws the confirmation. */
  subject: unknown;
  /** `confirmation` is empty at the first attempt, since a node of release 1 refuses its members. */
  send: (confirmation: object) => Promise<unknown>;
  confirmations: (question: string) => Confirmation[];
  /** For an action that was first tried without a dialog. */
  doubt?: Doubt;
  children: ComponentChildren;
}

interface Look extends Doubt {
  subject: string;
  chosen?: Confirmation;
}

export function SecondLookDialog({ title, verb, done, send, confirmations, doubt, children, ...props }: Props) {
  const subject = JSON.stringify(props.subject);
  const [asked, setAsked] = useState<Look | null>(doubt ? { ...doubt, subject } : null);
  const look = asked?.subject === subject ? asked : null;
  if (asked && !look) setAsked(null);

  const { busy, problem, onSubmit } = useSubmit(async () => {
    try {
      await send(look?.chosen ? { confirm: true, ...look.chosen.adds } : {});
      finishDialog(done);
    } catch (error) {
      const raised = doubtIn(error);
      if (!raised) throw error;
      setAsked({ ...raised, subject });
    }
  });
  const answers = look ? confirmations(look.question) : [];
  return (
    <Dialog title={title}>
      <form onSubmit={onSubmit} autocomplete="off">
        {children}
        {look && (
          <Question
            title="Nothing was done yet. Look again"
            answers={answers}
            chosen={look.chosen}
            choose={(chosen) => setAsked({ ...look, chosen })}
          >
            {look.reason}.
          </Question>
        )}
        {problem}
        <DialogButtons
          verb={answers.length === 1 ? `${verb} anyway` : verb}
          busy={busy}
          onBack={look && !doubt ? () => setAsked(null) : undefined}
        />
      </form>
    </Dialog>
  );
}
