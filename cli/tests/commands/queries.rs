//! `tables`, `get` and `query`.

use serde_json::json;

use crate::shell::{DUNE, Shell, objects, text};

#[test]
fn each_kind_of_condition_finds_its_records() {
    let shell = Shell::library();
    let cases: &[(&str, &[i32])] = &[
        ("", &[1974, 1961, 1965, 1969, 1979]),
        ("author=Herbert", &[1965, 1969]),
        ("author!=Herbert", &[1974, 1961, 1979]),
        ("'author=Le Guin'", &[1974]),
        ("author=", &[]),
        ("year<1965", &[1961]),
        ("year<=1965", &[1961, 1965]),
        ("year>1974", &[1979]),
        ("year>=1974", &[1974, 1979]),
        ("year:in=1979,1961,2000", &[1961, 1979]),
        ("year:range=1965..1974", &[1965, 1969]),
        ("year:range=1965..=1974", &[1965, 1969, 1974]),
        ("year:range=..1965", &[1961]),
        ("year:range=1974..", &[1974, 1979]),
        ("author:prefix=Le", &[1974, 1961]),
        ("title:regex=Dune.+|.*=.*", &[1969]),
        ("author:fuzzy=Herbrt", &[1965, 1969]),
        ("author:fuzzy=Hrbrt", &[]),
        ("author:fuzzy2=Hrbrt", &[1965, 1969]),
        ("tags=desert year<1970", &[1965, 1969]),
        ("tags=desert AND not tags=sequel", &[1974, 1965]),
        ("author=Lem or author=Herbert year>1965", &[1961, 1969]),
        ("( author=Lem or author=Herbert ) year>1965", &[1969]),
        ("not ( tags=desert or tags=ocean )", &[1979]),
        ("isbn=0441013597", &[1965]),
        ("isbn!=0441013597", &[1974, 1961, 1969, 1979]),
        ("isbn:in=0807083690,0156027607,1", &[1961, 1979]),
        ("isbn:prefix=0441 --reverse", &[1969, 1965]),
        ("key:range=01..05 year>1961", &[1965, 1969]),
        ("isbn>05 isbn<01", &[]),
        ("isbn<01 or author=Lem", &[1974, 1961]),
        ("isbn:regex=.*7", &[1974, 1961, 1965]),
        ("isbn:fuzzy=044101359", &[1965]),
        ("isbn<05 --order-by year", &[1961, 1965, 1969, 1974]),
        ("year<1975 --order-by isbn", &[1974, 1961, 1965, 1969]),
        ("--order-by author --reverse", &[1961, 1974, 1969, 1965, 1979]),
        ("tags=desert --order-by year", &[1965, 1969, 1974]),
    ];
    for &(query, years) in cases {
        assert_eq!(shell.column(&format!("query books {query}"), "year"), years, "{query}");
    }
}

#[test]
fn pages_follow_each_other_to_the_end() {
    let shell = Shell::library();
    let (mut pages, mut next) = (Vec::new(), Some(String::new()));
    while let Some(after) = next {
        let output = shell.run(&format!("--json query books --order-by year -r -n 2 {after}"));
        let page = objects(&text(&output.stdout));
        pages.push(page.iter().map(|book| book["year"].clone()).collect::<Vec<_>>());
        next = text(&output.stderr).strip_prefix("note: for more, add ").map(str::to_owned);
    }
    assert_eq!(pages, [&[1979, 1974][..], &[1969, 1965], &[1961]]);
    assert_eq!(text(&shell.run("query books -n 5").stderr), "");
}

#[test]
fn counts_and_distinct_values() {
    let shell = Shell::library();
    assert_eq!(shell.ok("query books tags=desert --count"), "3\n");
    assert_eq!(shell.json("query books year>3000 --count"), [json!({ "count": 0 })]);
    assert_eq!(
        shell.json("query books --distinct tags -n 2"),
        [json!({ "value": "desert", "count": 3 }), json!({ "value": "ocean", "count": 1 })]
    );
}

#[test]
fn json_spells_compound_keys_and_none() {
    let shell = Shell::library();
    assert_eq!(shell.column(r#"get loans ["east",2] ["east",1]"#, "number"), [2, 1]);
    assert_eq!(shell.column("query loans key:prefix=east", "number"), [1, 2]);
    assert_eq!(shell.column(r#"query loans key>["east",1]"#, "number"), [2]);
    assert_eq!(shell.column("query loans days=null", "number"), [2]);
    assert_eq!(shell.column("query loans days<30", "number"), [1]);
}

#[test]
fn the_past_is_read_through_its_indexes() {
    let shell = Shell::library();
    shell.edit_dune("", "year", 2021);
    assert_eq!(shell.column("query books year=1965 --at main~1", "isbn"), [DUNE]);
    assert_eq!(shell.ok("query books year=1965 --count"), "0\n");
    assert_eq!(shell.column("tables --at main~2", "table"), ["books"]);
}

#[test]
fn mistakes_say_what_to_do() {
    let transcript = Shell::library().transcript(&[
        "query boks",
        "query zzz",
        "query books auther=Lem",
        "query loans shelf=east",
        "query books year=soon",
        "query books year:regex=19.*",
        "query books title:regex=(",
        "query books Lem",
        "query books year:near=1960",
        "query books year:range=1960",
        "query books ( year=1961",
        "query books year=1961 )",
        "query books year=1961 or",
        "query books 'author=Lem and year=1961'",
        "query books --at mian",
        "-b draft query books",
        "get books 1 0156027607 2",
        "get loans east",
        "query books --distinct isbn",
    ]);
    insta::assert_snapshot!(transcript);
}
