//! Rust source as a tree of tokens, without its comments, its literals and its test code.

#[derive(Debug, PartialEq)]
pub enum Token {
    /// A name or a keyword, with its line.
    Word(String, usize),
    /// `::`
    Separator,
    Mark(char),
    /// What stands between a pair of brackets, with the opening one.
    Group(char, Vec<Token>),
}

impl Token {
    pub fn word(&self) -> Option<&str> {
        if let Self::Word(word, _) = self { Some(word) } else { None }
    }
}

pub fn of(text: &str) -> Vec<Token> {
    Scanner { rest: text, line: 1 }.group()
}

struct Scanner<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Scanner<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    fn take_char(&mut self) -> Option<char> {
        self.rest.chars().next().inspect(|c| _ = self.take(c.len_utf8()))
    }

    fn eat(&mut self, start: &str) -> bool {
        self.rest.starts_with(start) && !self.take(start.len()).is_empty()
    }

    fn skip_char(&mut self) {
        self.take_char().expect("a comment or a literal never ends");
    }

    /// The tokens up to a closing bracket or the end of the text.
    fn group(&mut self) -> Vec<Token> {
        let mut tokens = Vec::new();
        loop {
            self.take_while(char::is_whitespace);
            let word = self.take_while(is_in_word);
            if !word.is_empty() {
                if !(matches!(word, "r" | "br" | "cr") && self.skip_raw()) {
                    tokens.push(Token::Word(word.into(), self.line));
                }
                continue;
            }
            match self.take_char() {
                None | Some(')' | ']' | '}') => return without_tests(tokens),
                Some(open @ ('(' | '[' | '{')) => tokens.push(Token::Group(open, self.group())),
                Some('/') if self.eat("/") => _ = self.take_while(|c| c != '\n'),
                Some('/') if self.eat("*") => self.skip_comment(),
                Some('"') => self.skip_literal("\""),
                // Any other apostrophe begins a lifetime or a label.
                Some('\'') if self.rest.starts_with('\\') || self.rest.chars().nth(1) == Some('\'') => {
                    self.skip_literal("'");
                }
                Some(':') if self.eat(":") => tokens.push(Token::Separator),
                Some(mark) => tokens.push(Token::Mark(mark)),
            }
        }
    }

    fn skip_comment(&mut self) {
        while !self.eat("*/") {
            if self.eat("/*") { self.skip_comment() } else { self.skip_char() }
        }
    }

    fn skip_literal(&mut self, quote: &str) {
        while !self.eat(quote) {
            self.eat("\\");
            self.skip_char();
        }
    }

    /// After an `r`: skips a raw string or the `#` of a raw name, and tells whether there was either.
    fn skip_raw(&mut self) -> bool {
        let hashes = self.take_while(|c| c == '#');
        if !self.eat("\"") {
            return !hashes.is_empty();
        }
        let end = format!("\"{hashes}");
        while !self.eat(&end) {
            self.skip_char();
        }
        true
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn without_tests(mut tokens: Vec<Token>) -> Vec<Token> {
    let mut at = 0;
    while at < tokens.len() {
        match &tokens[at..] {
            [Token::Mark('#'), Token::Mark('!'), Token::Group('[', inside), ..] if marks_tests(inside) => {
                tokens.clear();
            }
            [Token::Mark('#'), Token::Group('[', inside), rest @ ..] if marks_tests(inside) => {
                let end = at + 2 + item_length(rest);
                tokens.drain(at..end);
            }
            _ => at += 1,
        }
    }
    tokens
}

fn marks_tests(attribute: &[Token]) -> bool {
    matches!(attribute, [name, Token::Group('(', condition)] if name.word() == Some("cfg") && needs_test(condition))
}

fn needs_test(condition: &[Token]) -> bool {
    match condition {
        [name] => name.word() == Some("test"),
        [name, Token::Group('(', parts)] if name.word() == Some("all") => {
            parts.split(|token| *token == Token::Mark(',')).any(needs_test)
        }
        _ => false,
    }
}

/// That of the item, statement, field or arm with which `tokens` begin. In doubt it is too short, which hides nothing.
fn item_length(tokens: &[Token]) -> usize {
    let head = || {
        tokens
            .iter()
            .take_while(|token| !matches!(token, Token::Mark(':' | ';' | ',' | '=') | Token::Group('{', _)))
    };
    let has = |keywords: &[&str]| head().filter_map(Token::word).any(|word| keywords.contains(&word));
    let has_body = has(&["fn", "impl", "struct", "enum", "trait", "mod"]);
    let ends_in_semicolon = !has_body && has(&["use", "let", "const", "static", "type"]);
    let is_last = |token: &Token| match token {
        Token::Mark(';') => true,
        Token::Mark(',') => !has_body && !ends_in_semicolon,
        Token::Group('{', _) => !ends_in_semicolon,
        _ => false,
    };
    tokens.iter().position(is_last).map_or(tokens.len(), |last| last + 1)
}
