use renamed::{Bag, Query, Record};

#[derive(Bag, Record)]
struct Book {
    #[record(key)]
    isbn: String,
    #[record(index)]
    year: i32,
}

#[derive(Bag, Record)]
struct Film {
    #[record(key, index)]
    title: String,
}

fn table_of<R: Record>() {}

fn main() {
    let _ = Book::YEAR.eq("1965");
    let _ = Film::TITLE.range(1..2);
    let _ = Book::YEAR.range(1965);
    let _ = Book::YEAR.prefix(19);
    let _ = Book::YEAR.regex("19.*");
    let _ = Book::YEAR.eq(1965).and(Film::TITLE.eq("Dune"));
    let _ = Query::<Book>::all().order_by(Film::TITLE);
    table_of::<String>();
}
