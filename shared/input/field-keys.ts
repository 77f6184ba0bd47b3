// Choosing a field, opening it, and making a column or a filter of it.
import { asksSomething, asQuery, MAX_PATTERN } from '../filters/spelling.ts';
import { columnOf } from '../formats/fields.ts';
import type { Frame } from '../frame/frame.ts';
import { areFewColumns, type View } from '../frame/view.ts';

function chosenField(
  { fieldCursor }: View,
  { fields }: Frame,
): NonNullable<Frame['fields']>['fields'][number] | undefined {
  return fields?.fields[Math.min(fieldCursor, fields.scroll.total - 1) - fields.scroll.first];
}

export function openField(view: View, frame: Frame): View {
  const field = chosenField(view, frame);
  return field ? { ...view, overlay: { kind: 'field', tab: 0, top: 0, field: field.name } } : view;
}

export function toggleColumn(view: View, frame: Frame): View {
  const field = view.focus === 'fields' && !view.overlay && chosenField(view, frame);
  if (!field) return view;
  const name = columnOf(field, frame.status.dialect);
  const columns = view.columns.includes(name)
    ? view.columns.filter((other) => other !== name)
    : [...view.columns, name];
  return areFewColumns(columns) ? { ...view, columns, isRaw: null, scrollX: 0 } : view;
}

export function withFilter(view: View, query: string | null | undefined): View {
  // The open field counted within the filter, so its row narrows that. A pattern cannot be joined to a query.
  const within =
    asksSomething(view.filter) && !view.filter.startsWith('!') && `(${view.filter}) and (${query})`;
  const filter = query && (within && within.length <= MAX_PATTERN ? within : asQuery(query));
  return filter && filter.length <= MAX_PATTERN
    ? { ...view, filter, overlay: null, focus: 'records', cursor: null }
    : view;
}

export function filterByChosen(view: View, { page }: Frame): View {
  const filters = page?.filters?.filter((filter) => filter !== null) ?? [];
  return withFilter(view, filters[view.overlay?.top ?? 0] ?? filters.at(-1));
}
