// Stands between a screen and the real daemon, to add made-up events or to cut the connection.
export class Link {
  #socket = null;
  #isCut = false;

  /** Only websockets of pages that are loaded afterwards pass through it. */
  static async intercept(page) {
    const link = new Link();
    await page.routeWebSocket("**/ws", (socket) => {
      if (link.#isCut) return socket.close();
      link.#socket = socket;
      socket.connectToServer();
    });
    return link;
  }

  /** The daemon knows nothing of these events. */
  send(...events) {
    this.#socket.send(JSON.stringify(events));
  }

  async cut() {
    this.#isCut = true;
    await this.#socket.close();
  }

  mend() {
    this.#isCut = false;
  }
}

/** A lasting alert of medium priority, unless `fields` say otherwise. */
export function madeUpAlert(id, bed, title, fields = {}) {
  const t = Date.now() / 1000;
  return {
    ...{ type: "alert", t, id, bed, encounter: null, kind: "made-up", title, reason: "Made up by a test" },
    ...{ priority: "medium", class: "physiological", onset: t, raised: t, cleared: null, acknowledged: null },
    ...{ escalation: 0, hidden: false, open: true, ...fields },
  };
}
