// What every framing shares: the place in the stream, the open record and the table of finished ones.

import { Counting, News, REACH, SPAN_FIELDS, SPANS, Verdict } from '../layout';
import { endValues } from './field-counts';
import { Table } from './field-table';
import { pretest } from './pretest';

export class Walk {
  /** The stream offset of address 0. The caller moves it when it slides the buffer. */
  static origin: i64 = 0;
  static lineEnd: i32 = 10;
  /** The byte that may stand before a JSON value, or -1. */
  static separator: i32 = -1;
  static line: i64 = 1;
  static spans: i32 = 0;
  static counting: i32 = 0;
  /** The walk ends once it has listed so many spans. */
  static mostSpans: i32 = 0;

  /** Where the open record starts, or -1 between records. */
  static start: i64 = -1;
  static startLine: i64 = 0;
  static verdict: i32 = 0;
  static faultAt: i64 = 0;
  /** Of good JSON: which of its lines has a lone surrogate, from 1. Of a good row: 1 if it may be a comment. */
  static detail: i32 = 0;
}

export function offsetOf(address: usize): i64 {
  return Walk.origin + i64(address);
}

export function addressOf(offset: i64): usize {
  return usize(offset - Walk.origin);
}

export function hasRoom(): bool {
  return Walk.spans < Walk.mostSpans;
}

export function isSpace(byte: i32): bool {
  return byte === 32 || byte === 13 || byte === 9 || byte === 10;
}

export function beginRecord(at: usize): void {
  Walk.start = offsetOf(at);
  Walk.startLine = Walk.line;
  Walk.verdict = Verdict.Good;
  Walk.detail = 0;
}

/** The first fault of a record is the one that is reported. */
export function fault(verdict: i32, offset: i64, detail: i32): void {
  if (Walk.verdict !== Verdict.Good) return;
  Walk.verdict = verdict;
  Walk.faultAt = offset;
  Walk.detail = detail;
}

export function addSpan(start: i64, end: i64, line: i64, verdict: i32, news: i32): void {
  const span = usize(SPANS + Walk.spans * SPAN_FIELDS * 8);
  store<f64>(span, f64(start), 0);
  store<f64>(span, f64(end), 8);
  store<f64>(span, f64(line), 16);
  store<f64>(span, f64(verdict), 24);
  store<f64>(span, f64(Walk.faultAt), 32);
  store<f64>(span, f64(Walk.detail), 40);
  store<f64>(span, f64(news), 48);
  Walk.spans++;
}

export function endRecord(end: i64): void {
  let news = News.None;
  if (Walk.counting === Counting.Json && Walk.verdict === Verdict.Good) news = endValues();
  if (Walk.counting === Counting.Keys && Walk.verdict === Verdict.Good) Table.keptEnd = Table.end;
  if (Walk.counting === Counting.Pretest && Walk.verdict === Verdict.Good)
    news = end - Walk.start > REACH ? News.MayMatch : pretest(Walk.origin, addressOf(end));
  inline.always(addSpan(Walk.start, end, Walk.startLine, Walk.verdict, news));
  Walk.start = -1;
}

/** Ends the record at the line end `at`, and returns where the next line starts. */
export function endLine(at: usize): usize {
  endRecord(offsetOf(at));
  Walk.line++;
  return at + 1;
}

/** For the record that has just ended. One that the caller may yet count ends the walk, to keep them in order. */
export function setNews(news: i32): void {
  store<f64>(usize(SPANS + (Walk.spans - 1) * SPAN_FIELDS * 8), f64(news), 48);
  if (news === News.Unread) Walk.mostSpans = 0;
}
