//! What the protocol's specification demands of an answer, whatever the text.

use serde_json::Value;

type Place = (u64, u64);

fn place(position: &Value) -> Place {
    (position["line"].as_u64().unwrap(), position["character"].as_u64().unwrap())
}

fn ends(range: &Value) -> (Place, Place) {
    (place(&range["start"]), place(&range["end"]))
}

fn contains(outer: &Value, (start, end): (Place, Place)) -> bool {
    ends(outer).0 <= start && start <= end && end <= ends(outer).1
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn are_disjoint<'a>(ranges: impl Iterator<Item = &'a Value>) -> bool {
    let mut ranges: Vec<_> = ranges.map(ends).collect();
    ranges.sort();
    ranges.windows(2).all(|pair| pair[0].1 <= pair[1].0)
}

fn is_valid_edit(edit: &Value) -> bool {
    let mut files = edit["changes"].as_object().into_iter().flat_map(|files| files.values());
    files.all(|edits| are_disjoint(items(edits).map(|it| &it["range"])))
}

/// Whether the result of `textDocument/{method}`, asked at a position, is one that may be given.
pub(crate) fn allows(method: &str, position: &Value, result: &Value) -> bool {
    let cursor = (place(position), place(position));
    let is_one_line = |range: &Value| range["start"]["line"] == range["end"]["line"];
    let is_named = |it: &Value| !it["name"].as_str().unwrap().trim().is_empty();
    match method {
        "completion" => items(&result["items"])
            .map(|item| &item["textEdit"]["range"])
            .all(|range| is_one_line(range) && contains(range, cursor)),
        "selectionRange" => {
            let chain = std::iter::successors(Some(&result[0]), |it| it.get("parent"));
            let wider =
                |inner, it: &Value| contains(&it["range"], inner).then(|| ends(&it["range"]));
            items(result).count() == 2 && { chain }.try_fold(cursor, wider).is_some()
        }
        "linkedEditingRange" => {
            let width = |range| ends(range).1.1 - ends(range).0.1;
            let ranges = &result["ranges"];
            are_disjoint(items(ranges)) && items(ranges).all(|it| width(it) == width(&ranges[0]))
        }
        "prepareCallHierarchy" => items(result)
            .all(|it| is_named(it) && contains(&it["range"], ends(&it["selectionRange"]))),
        "documentSymbol" => items(result).all(is_named),
        "formatting" | "rangeFormatting" => are_disjoint(items(result).map(|it| &it["range"])),
        "rename" => is_valid_edit(result),
        "codeAction" => items(result).all(|action| is_valid_edit(&action["edit"])),
        _ => true,
    }
}
