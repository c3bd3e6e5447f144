# SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note

name: rfid
protocol: genetlink-c
uapi-header: linux/rfid_netlink.h

doc: |
  Serial MIFARE and DESFire readers, and the tags in their fields.

  The family exists in the initial network namespace. Joining its group and
  dumping tags need CAP_NET_ADMIN, unless the module was loaded with
  public_uids=1. A listener that lost events gets ENOBUFS, and catches up from
  the two dumps.

definitions:
  -
    name: tag-type
    type: enum
    header: linux/rfid.h
    name-prefix: rfid-tag-
    doc: The kind of a tag, as far as the reader reveals it. More may be added.
    entries:
      - unknown
      - classic-mini
      - classic-1k
      - classic-2k
      - classic-4k
      - ultralight
      - ntag
      - desfire
      - iso14443a
      - iso14443b
      - sr176
      - srix4k
      - barcode

attribute-sets:
  -
    name: rfid
    attributes:
      -
        name: pad
        type: pad
      -
        name: reader
        type: u32
        doc: The N of /dev/rfidN.
      -
        name: seq
        type: u64
        doc: |
          Counts the events of all readers, without gaps. In a dump, it is that
          of the tag's arrival or of the reader's last event.
      -
        name: time-ns
        type: u64
        doc: CLOCK_MONOTONIC at that event.
      -
        name: dialect
        type: string
        doc: ufr, metratec, gnetplus, duali or acg.
      -
        name: model
        type: string
        doc: Printable ASCII; empty if the reader does not say.
      -
        name: online
        type: flag
        doc: The reader answers.
      -
        name: tag
        type: u64
        doc: The tag's number, which is given on arrival and never reused.
      -
        name: uid
        type: binary
        doc: In card order.
      -
        name: type
        type: u32
        enum: tag-type
      -
        name: random-uid
        type: flag
        doc: The UID is drawn anew at each power-up.
      -
        name: atqa
        type: u16
        doc: Absent unless the reader revealed it.
      -
        name: sak
        type: u8
        doc: Absent unless the reader revealed it.
      -
        name: block-size
        type: u16
        doc: Bytes in a block or page; absent if the tag has none.
      -
        name: block-count
        type: u16
        doc: Absent if the tag's size is not known.
      -
        name: added-seq
        type: u64
        doc: |
          The event that added the reader, which tells it from an earlier one
          with the same number.

operations:
  list:
    -
      name: reader-get
      doc: Dump the readers.
      attribute-set: rfid
      dump:
        reply:
          attributes:
            - reader
            - seq
            - time-ns
            - dialect
            - model
            - added-seq
            - online
    -
      name: tag-get
      doc: Dump the tags that are present.
      attribute-set: rfid
      flags: [ admin-perm ]
      dump:
        reply:
          attributes:
            - reader
            - seq
            - time-ns
            - tag
            - uid
            - type
            - random-uid
            - atqa
            - sak
            - block-size
            - block-count
    -
      name: reader-added
      doc: The device appeared.
      notify: reader-get
      mcgrp: events
    -
      name: reader-removed
      doc: The device is gone.
      notify: reader-get
      mcgrp: events
    -
      name: reader-offline
      doc: The reader stopped answering.
      notify: reader-get
      mcgrp: events
    -
      name: reader-online
      doc: The reader answers again.
      notify: reader-get
      mcgrp: events
    -
      name: tag-arrived
      doc: A tag entered the field.
      notify: tag-get
      mcgrp: events
    -
      name: tag-removed
      doc: That tag left, or its reader did.
      notify: tag-get
      mcgrp: events

mcast-groups:
  list:
    -
      name: events
      flags: [ admin-perm ]
