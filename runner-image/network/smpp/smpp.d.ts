// The part of the `smpp` package that the ESME uses.
declare module "smpp" {
  import type { EventEmitter } from "node:events";
  import type { Socket } from "node:net";

  export interface Pdu {
    command: string;
    command_status: number;
    esm_class?: number;
    user_message_reference?: number;
    source_addr?: string;
    destination_addr?: string;
    data_coding?: number;
    short_message?: Buffer;
    ms_availability_status?: number;
    response(): Pdu;
    toBuffer(): Buffer;
  }

  type Request = (fields: object, onResponse: (response: Pdu) => void) => boolean;

  export interface Session extends EventEmitter {
    socket: Socket;
    bind_transmitter: Request;
    bind_receiver: Request;
    bind_transceiver: Request;
    enquire_link: Request;
    submit_sm: Request;
    unbind: Request;
    send(pdu: Pdu): boolean;
  }

  const smpp: {
    connect(options: { host: string; port: number }): Session;
    commands: { deliver_sm: { params: { short_message: { filter?: unknown } } } };
    encodings: { ASCII: { decode(septets: Buffer): string } };
    errors: Record<string, number>;
  };
  export default smpp;
}
