// What the extension and its web views say to each other.

export type Content =
  | {
      kind: "net";
      svg: string;
      caption: string;
      /** Pan and zoom are kept for as long as this stays the same. */
      subject: string;
      /** Why the picture is out of date, if it is. */
      warning?: string;
    }
  | { kind: "report"; html: string; caption: string };

export type Request =
  | { kind: "ready" }
  | { kind: "save" }
  | { kind: "select"; range: string | undefined; name: string | undefined };
