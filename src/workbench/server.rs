//! The workbench's HTTP. It serves the page from the binary, and no file by its path.

use std::net::TcpListener;
use std::sync::Arc;

use anyhow::Result;
use axum::extract::{DefaultBodyLimit, Request, State};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::serve::ListenerExt;
use axum::{Json, Router};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::guard::Guard;
use super::session::{Forgotten, Session};
use crate::diagnostic::{Diagnostic, Kind};
use crate::jobs::words;
use crate::present::view::{VIEWER_FILES, WebFile, web_file};
use crate::{language, limits};

const PAGE: WebFile = web_file!("workbench/page.html");
const OWN_FILES: [WebFile; 15] = [
    web_file!("workbench/asking.js"),
    web_file!("workbench/cases.js"),
    web_file!("workbench/checking.js"),
    web_file!("workbench/completion.js"),
    web_file!("workbench/editor.js"),
    web_file!("workbench/file.js"),
    web_file!("workbench/history.js"),
    web_file!("workbench/icon.svg"),
    web_file!("workbench/main.js"),
    web_file!("workbench/problems.js"),
    web_file!("workbench/server.js"),
    web_file!("workbench/sliders.js"),
    web_file!("workbench/style.css"),
    web_file!("workbench/syntax.js"),
    web_file!("workbench/tiles.js"),
];

const HEADERS: [(HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src \
         'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
];

type Route = MethodRouter<Arc<Session>>;

pub fn serve(listener: TcpListener, guard: Guard, session: Session) -> Result<()> {
    let operators = serde_json::to_value(language::offers())?;
    let calls: [(&str, Route); 12] = [
        ("operators", get(async || Json(operators))),
        ("document", call(Session::document)),
        ("save", call(Session::save)),
        ("check", call(Session::check)),
        ("write-saves", call(Session::write_saves)),
        ("score", call(Session::score)),
        ("tiles", call_for_bytes(Session::tiles)),
        ("surface", call_for_bytes(Session::surface)),
        ("middle", call(Session::middle)),
        ("point", call(Session::point)),
        ("diagram", call(Session::diagram)),
        ("why", call(Session::why)),
    ];
    let files = VIEWER_FILES
        .into_iter()
        .chain(OWN_FILES)
        .map(|file| (file.path, file_route(file)));
    let mut router = Router::new();
    for (path, route) in calls
        .into_iter()
        .chain(files)
        .chain([("", file_route(PAGE))])
    {
        router = router.route(&format!("/{}/{path}", guard.secret), route);
    }
    let router = router
        .layer(DefaultBodyLimit::max(2 * limits::SPECIFICATION_BYTES))
        .layer(middleware::from_fn_with_state(Arc::new(guard), admit))
        .with_state(Arc::new(session));

    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    runtime.block_on(async {
        // Otherwise the end of a reply can wait 40 ms.
        let listener = tokio::net::TcpListener::from_std(listener)?
            .tap_io(|stream| drop(stream.set_nodelay(true)));
        Ok(axum::serve(listener, router).await?)
    })
}

async fn admit(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let [host, origin] = [header::HOST, header::ORIGIN]
        .map(|name| request.headers().get(name).map(HeaderValue::as_bytes));
    let mut response = match guard.admits(request.uri().path(), host, origin) {
        true => next.run(request).await,
        false => (
            StatusCode::FORBIDDEN,
            "Open the whole address that `copamin explore` printed.\n",
        )
            .into_response(),
    };
    for (name, value) in HEADERS {
        response
            .headers_mut()
            .insert(name, HeaderValue::from_static(value));
    }
    response
}

fn file_route(file: WebFile) -> Route {
    let kind = match file.path.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    };
    get(async move || ([(header::CONTENT_TYPE, kind)], file.text()))
}

fn call<Asked: DeserializeOwned + Send + 'static, Reply: Serialize + 'static>(
    work: fn(&Session, Asked) -> Result<Reply>,
) -> Route {
    on_own_thread(move |session, asked| Ok(Json(work(session, asked)?).into_response()))
}

fn call_for_bytes<Asked: DeserializeOwned + Send + 'static>(
    work: fn(&Session, Asked) -> Result<Vec<u8>>,
) -> Route {
    on_own_thread(move |session, asked| Ok(work(session, asked)?.into_response()))
}

/// The server must go on answering while a check runs, if only to hear of a newer edit.
fn on_own_thread<Asked: DeserializeOwned + Send + 'static>(
    work: impl Fn(&Session, Asked) -> Result<Response> + Copy + Send + Sync + 'static,
) -> Route {
    post(
        move |State(session): State<Arc<Session>>, Json(asked): Json<Asked>| async move {
            match tokio::task::spawn_blocking(move || work(&session, asked)).await {
                Ok(Ok(response)) => response,
                Ok(Err(error)) => (status_of(&error), words::in_one_line(&error)).into_response(),
                Err(fault) => {
                    let message = format!("an internal fault, which is worth reporting: {fault}");
                    (StatusCode::INTERNAL_SERVER_ERROR, message).into_response()
                }
            }
        },
    )
}

fn status_of(error: &anyhow::Error) -> StatusCode {
    match error {
        _ if Diagnostic::of(error).kind == Kind::Stopped => StatusCode::CONFLICT,
        _ if error.is::<Forgotten>() => StatusCode::GONE,
        _ => StatusCode::UNPROCESSABLE_ENTITY,
    }
}
