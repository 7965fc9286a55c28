//! Reads TOML a little at a time, so that a large patch takes little more memory than its text.
//!
//! The `toml` crate takes some 200 bytes for each value in a document. So it is given only an outline, in which
//! each array and each block of `data` is replaced by its number, and the `[[track]]` tables are left out. Those
//! are then parsed in batches, each of which is an outline again.

use std::marker::PhantomData;
use std::ops::Range;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer, ValueDeserializer};
use toml_parser::lexer::TokenKind;
use toml_parser::{ParseError, Source};

use crate::base::{Error, ErrorKind};

/// A batch ends with the first item that takes it past this length.
const BATCH_BYTES: usize = 16 << 10;

/// Far more than any outline of a patch has. The longest is a row of 4,097 numbers.
const MOST_TOKENS: usize = 100_000;

/// An array of `T` that is still to be parsed. The default one is empty.
#[derive(Deserialize)]
#[serde(transparent, bound = "")]
pub(super) struct List<T> {
    number: Option<Spanned<Vec<usize>>>,
    #[serde(skip)]
    item: PhantomData<T>,
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self { number: None, item: PhantomData }
    }
}

/// A long string that is still to be decoded.
pub(super) type Data = List<char>;

#[derive(Clone)]
struct Token {
    kind: TokenKind,
    span: Range<usize>,
}

/// The tokens of a part of the text, without spaces and comments.
fn tokens(whole: &str, part: Range<usize>) -> impl Iterator<Item = Token> {
    let all = Source::new(&whole[part.clone()]).lex().map(move |token| Token {
        kind: token.kind(),
        span: part.start + token.span().start()..part.start + token.span().end(),
    });
    all.filter(|token| {
        !matches!(token.kind, TokenKind::Whitespace | TokenKind::Comment | TokenKind::Eof)
    })
}

impl Token {
    /// By how much it changes the depth of brackets.
    fn nesting(&self) -> isize {
        match self.kind {
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => 1,
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => -1,
            _ => 0,
        }
    }

    fn is_string(&self) -> bool {
        use TokenKind::{BasicString, LiteralString, MlBasicString, MlLiteralString};
        matches!(self.kind, BasicString | LiteralString | MlBasicString | MlLiteralString)
    }
}

/// A part of a patch's text, made short.
pub(super) struct Outline<'a> {
    whole: &'a str,
    text: String,
    /// For each token: where it begins in the outline, and where in the whole.
    places: Vec<(usize, usize)>,
    /// Where the arrays and the data lie in the whole.
    lifted: Vec<Range<usize>>,
    /// Batches of `[[track]]` tables, each with the index of its part.
    tracks: Vec<(usize, Range<usize>)>,
}

impl<'a> Outline<'a> {
    /// Outlines a whole document.
    pub(super) fn new(whole: &'a str) -> Result<Self, Error> {
        let mut outline = Self::empty(whole);
        let mut start = 0;
        let mut table = Table::Other;
        let mut parts = 0;
        for (next, next_table) in table_headers(whole).chain([(whole.len(), Table::Other)]) {
            parts += usize::from(table == Table::Part);
            let track_of = match table {
                Table::Track => Some(0),
                Table::PartTrack if parts > 0 => Some(parts),
                _ => None,
            };
            match (track_of, outline.tracks.last_mut()) {
                (None, _) => outline.add(start..next)?,
                (Some(part), Some((last, batch)))
                    if *last == part && batch.end == start && batch.len() < BATCH_BYTES =>
                {
                    batch.end = next
                }
                (Some(part), _) => outline.tracks.push((part, start..next)),
            }
            start = next;
            table = next_table;
        }
        Ok(outline)
    }

    fn empty(whole: &'a str) -> Self {
        Self {
            whole,
            text: String::new(),
            places: Vec::new(),
            lifted: Vec::new(),
            tracks: Vec::new(),
        }
    }

    fn add(&mut self, part: Range<usize>) -> Result<(), Error> {
        let whole = self.whole;
        let mut tokens = tokens(whole, part);
        let mut last = None::<Token>;
        // The key whose value the next token begins.
        let mut key = None;
        while let Some(mut token) = tokens.next() {
            if token.kind == TokenKind::Newline && self.text.ends_with('\n') {
                continue;
            }
            if self.places.len() == MOST_TOKENS {
                return Err(self.at(
                    token.span.start,
                    Error::new(
                        ErrorKind::TooLarge,
                        "there are more keys or values here than a patch has",
                    ),
                ));
            }
            if last.as_ref().is_some_and(|last| last.span.end < token.span.start) {
                self.text.push(' ');
            }
            self.places.push((self.text.len(), token.span.start));
            let is_list = token.kind == TokenKind::LeftSquareBracket
                && key.is_some_and(|key| !["object", "part", "modulation"].contains(&key));
            if is_list {
                let mut depth = 1;
                let closing = tokens.find(|inner| {
                    depth += inner.nesting();
                    depth == 0
                });
                let closing =
                    closing.filter(|closing| closing.kind == TokenKind::RightSquareBracket);
                let unclosed = || {
                    self.at(
                        token.span.start,
                        Error::new(ErrorKind::Syntax, "this array is not closed; it lacks a `]`"),
                    )
                };
                token.span.end = closing.ok_or_else(unclosed)?.span.end;
            }
            if is_list || token.is_string() && key == Some("data") {
                self.text += &format!("[{}]", self.lifted.len());
                self.lifted.push(token.span.clone());
            } else {
                self.text += &whole[token.span.clone()];
            }
            key =
                last.filter(|_| token.kind == TokenKind::Equals).map(|key| bare(&whole[key.span]));
            last = Some(token);
        }
        Ok(())
    }

    /// Names the line of a place in the whole text.
    fn at(&self, place: usize, error: Error) -> Error {
        let line = 1 + self.whole.bytes().take(place).filter(|&byte| byte == b'\n').count();
        error.at(format_args!("line {line}"))
    }

    /// Names the line of a place in the outline.
    pub(super) fn fault(&self, place: usize, error: Error) -> Error {
        let token = self.places.partition_point(|(start, _)| *start <= place).saturating_sub(1);
        self.at(self.places.get(token).map_or(0, |(_, in_whole)| *in_whole), error)
    }

    fn toml_fault(&self, error: toml::de::Error) -> Error {
        let place = error.span().map_or(0, |span| span.start);
        self.fault(place, Error::new(ErrorKind::Syntax, error.message().trim_end().to_owned()))
    }

    /// `check` sees the document's table first.
    pub(super) fn parse<T: DeserializeOwned>(
        &self,
        check: impl FnOnce(&DeTable) -> Result<(), Error>,
    ) -> Result<T, Error> {
        let table = DeTable::parse(&self.text).map_err(|error| self.toml_fault(error))?;
        check(table.get_ref())?;
        T::deserialize(Deserializer::from(table)).map_err(|error| self.toml_fault(error))
    }

    /// Converts a value, and names its line if that fails.
    pub(super) fn convert<T, U>(
        &self,
        value: Spanned<T>,
        convert: impl FnOnce(T) -> Result<U, Error>,
    ) -> Result<U, Error> {
        let place = value.span().start;
        convert(value.into_inner()).map_err(|error| self.fault(place, error))
    }

    /// Where a list lies in the whole text, with its brackets or quotes.
    fn span<T>(&self, list: &List<T>) -> Option<Range<usize>> {
        self.lifted.get(*list.number.as_ref()?.get_ref().first()?).cloned()
    }

    /// Names the line on which a list begins.
    pub(super) fn fault_in<T>(&self, list: &List<T>, error: Error) -> Error {
        self.at(self.span(list).map_or(0, |span| span.start), error)
    }

    /// The items of a list, each converted with the outline of its own batch.
    pub(super) fn items<T: DeserializeOwned, U>(
        &self,
        list: &List<T>,
        mut convert: impl FnMut(&Outline, Spanned<T>) -> Result<U, Error>,
    ) -> Result<Vec<U>, Error> {
        let mut items = Vec::new();
        let Some(span) = self.span(list) else { return Ok(items) };
        let inside = span.start + 1..span.end - 1;
        let mut start = inside.start;
        let mut depth = 0;
        let commas = tokens(self.whole, inside.clone()).filter(|token| {
            depth += token.nesting();
            depth == 0 && token.kind == TokenKind::Comma
        });
        for end in commas.map(|comma| comma.span.end).chain([inside.end]) {
            if end - start < BATCH_BYTES && end < inside.end || end == start {
                continue;
            }
            let mut batch = Self { text: "[".into(), ..Self::empty(self.whole) };
            batch.add(start..end)?;
            batch.text.push(']');
            let array = DeValue::parse(&batch.text).map_err(|error| batch.toml_fault(error))?;
            let values = Vec::deserialize(ValueDeserializer::from(array))
                .map_err(|error| batch.toml_fault(error))?;
            for value in values {
                items.push(convert(&batch, value)?);
            }
            start = end;
        }
        items.shrink_to_fit();
        Ok(items)
    }

    /// The items of a list, as they are.
    pub(super) fn values<T: DeserializeOwned>(&self, list: &List<T>) -> Result<Vec<T>, Error> {
        self.items(list, |_, value| Ok(value.into_inner()))
    }

    pub(super) fn string(&self, data: &Data) -> Result<String, Error> {
        let mut string = String::new();
        let mut fault = None::<ParseError>;
        let source = Source::new(self.span(data).map_or("", |span| &self.whole[span]));
        match source
            .lex()
            .next()
            .filter(|token| token.kind().encoding().is_some())
            .and_then(|token| source.get(token))
        {
            Some(raw) => _ = raw.decode_scalar(&mut string, &mut fault),
            None => fault = Some(ParseError::new("the data must be a string")),
        }
        fault.map_or(Ok(string), |fault| {
            Err(self.fault_in(data, Error::new(ErrorKind::Syntax, fault.description().to_owned())))
        })
    }

    /// An outline for each batch of a part's `[[track]]` tables.
    pub(super) fn track_batches(&self, part: usize) -> impl Iterator<Item = Result<Self, Error>> {
        self.tracks.iter().filter(move |(of, _)| *of == part).map(|(_, span)| {
            let mut batch = Self::empty(self.whole);
            batch.add(span.clone()).map(|()| batch)
        })
    }
}

/// A key without its quotes.
fn bare(key: &str) -> &str {
    key.trim_matches(['"', '\''])
}

#[derive(Clone, Copy, PartialEq)]
enum Table {
    Track,
    Part,
    PartTrack,
    Other,
}

/// Where each table begins, and what it is.
fn table_headers(whole: &str) -> impl Iterator<Item = (usize, Table)> {
    let mut depth = 0;
    let mut starts_line = true;
    tokens(whole, 0..whole.len()).filter_map(move |token| {
        let is_header = depth == 0 && starts_line && token.kind == TokenKind::LeftSquareBracket;
        depth += token.nesting();
        starts_line = token.kind == TokenKind::Newline;
        let is = |path: &[&str]| {
            let words =
                tokens(whole, token.span.start..whole.len()).map(|word| bare(&whole[word.span]));
            words.take(path.len() + 3).eq(["[", "["].iter().chain(path).chain(&["]"]).copied())
        };
        let kinds: [(&[&str], _); 3] = [
            (&["track"], Table::Track),
            (&["part"], Table::Part),
            (&["part", ".", "track"], Table::PartTrack),
        ];
        let table =
            || kinds.iter().find(|(path, _)| is(path)).map_or(Table::Other, |(_, table)| *table);
        is_header.then(|| (token.span.start, table()))
    })
}
